//! The fade from the level last drawn to the level now available.

/// A fade on its way from one level of detail toward another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Fade {
    start: f32,
    target: f32,
    level: f32,
}

impl Fade {
    pub fn new(start: f32, target: f32) -> Self {
        Self { start, target, level: start }
    }

    /// `rate` is the frame's time over the fade's duration. Scaling it by the gap is what makes
    /// every fade last alike.
    pub fn advance(&mut self, rate: f32) {
        self.level += rate * (self.target - self.start);
    }

    /// The share of the available level in the mix.
    pub fn mix(&self, available: f32) -> f32 {
        ((self.level - self.start) / (available - self.start)).clamp(0.0, 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_reproduces_the_worked_numbers() {
        let mut fade = Fade::new(10.0, 15.0);
        fade.advance(0.1);
        assert_eq!((fade.mix(15.0), fade.mix(12.0)), (0.1, 0.25));
        fade.advance(0.1);
        assert_eq!(fade.mix(15.0), 0.2);
    }
}
