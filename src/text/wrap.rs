//! Chooses where lines break, in logical order.

use std::ops::Range;

use harfrust::Script;

use super::itemise::Cluster;

const NEVER_STARTS_A_LINE: &str =
    "、。，．・：；？！ー々〜）」』】〉》〕ぁぃぅぇぉっゃゅょァィゥェォッャュョヶ…,.:;!?)]";
const NEVER_ENDS_A_LINE: &str = "（「『【〈《〔([";
/// A further line must narrow the label by this much to be worth its height.
const MIN_GAIN_EM: f32 = 1.0;

/// Measures and breaks one paragraph. Lines are ranges of its clusters.
pub(super) struct LineBreaker<'a> {
    clusters: &'a [Cluster],
    /// The width before each cluster, and after the last.
    offsets_em: Vec<f32>,
}

impl<'a> LineBreaker<'a> {
    pub fn new(clusters: &'a [Cluster], advances_em: &[f32]) -> Self {
        let ends = advances_em.iter().scan(0.0, |sum, advance| {
            *sum += advance;
            Some(*sum)
        });
        Self { clusters, offsets_em: std::iter::once(0.0).chain(ends).collect() }
    }

    /// The fewest lines, up to three, that fit `max_em`, as equal in width as can be.
    pub fn balanced(&self, max_em: f32) -> Vec<Range<usize>> {
        let count = self.clusters.len();
        let breaks = Vec::from_iter((1..count).filter(|&at| self.breaks_before(at)));
        let halves = breaks.iter().map(|&a| [0..a, a..count]);
        let thirds = breaks.iter().enumerate().flat_map(|(index, &a)| {
            breaks[index + 1..].iter().map(move |&b| [0..a, a..b, b..count])
        });
        let widest = |lines: &[Range<usize>]| {
            lines.iter().map(|line| self.width_em(line.clone())).fold(0.0, f32::max)
        };
        let mut best = Vec::from_iter(std::iter::once(0..count));
        for lines in [self.least_ragged(halves), self.least_ragged(thirds)].into_iter().flatten() {
            let before = widest(&best);
            let after = widest(&lines);
            if before > max_em && (after <= max_em || after < before - MIN_GAIN_EM) {
                best = lines;
            }
        }
        best.into_iter().map(|line| self.trimmed(line)).collect()
    }

    /// Minimum raggedness: the choice whose widths have the smallest sum of squares.
    fn least_ragged<const LINES: usize>(
        &self,
        choices: impl Iterator<Item = [Range<usize>; LINES]>,
    ) -> Option<Vec<Range<usize>>> {
        let cost = |lines: &[Range<usize>]| -> f32 {
            lines.iter().map(|line| self.width_em(line.clone()).powi(2)).sum()
        };
        let costed = choices.map(|lines| (cost(&lines), lines));
        costed.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, lines)| lines.to_vec())
    }

    /// Greedy wrapping: where the fullest line from `start` ends.
    ///
    /// A word wider than `max_em` is broken anywhere.
    pub fn fill(&self, start: usize, max_em: f32) -> usize {
        let count = self.clusters.len();
        let fitting = (start + 1..=count).take_while(|&end| self.width_em(start..end) <= max_em);
        let max_end = fitting.last().unwrap_or(start + 1);
        (start + 1..=max_end)
            .rfind(|&end| end == count || self.breaks_before(end))
            .unwrap_or(max_end)
    }

    /// `line` without the space at which it was broken.
    pub fn trimmed(&self, line: Range<usize>) -> Range<usize> {
        let has_space = line.len() > 1 && self.clusters[line.end - 1].first == ' ';
        line.start..line.end - usize::from(has_space)
    }

    pub fn width_em(&self, line: Range<usize>) -> f32 {
        let line = self.trimmed(line);
        self.offsets_em[line.end] - self.offsets_em[line.start]
    }

    fn breaks_before(&self, at: usize) -> bool {
        let before = self.clusters[at - 1].first;
        let after = self.clusters[at].first;
        let is_unspaced = |cluster: &Cluster| {
            !cluster.first.is_ascii()
                && [Script::HAN, Script::HIRAGANA, Script::KATAKANA].contains(&cluster.script)
        };
        match before {
            _ if after == ' ' => false,
            ' ' => !matches!(after, '-' | '–' | '—' | '/'),
            // A road number such as A-7 stays whole.
            '-' | '‐' | '–' | '—' | '־' | '/' => at > 1 && after.is_alphabetic(),
            _ => {
                self.clusters[at - 1..=at].iter().any(is_unspaced)
                    && !before.is_numeric()
                    && !NEVER_ENDS_A_LINE.contains(before)
                    && !NEVER_STARTS_A_LINE.contains(after)
            }
        }
    }
}
