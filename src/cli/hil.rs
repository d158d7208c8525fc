//! `fogline hil`: runs scenarios against a drive, and writes the reports.

use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::cli::args::HilArgs;
use crate::cli::drive;
use crate::cli::error::Error;
use crate::cli::output::{self, Outputs};
use crate::cli::scene::LoadedScene;
use crate::hil::control::{LinkError, Token};
use crate::hil::report::{Outcome, Totals, html, junit, printable};
use crate::hil::runner::{GoldenMode, Goldens, Runner, Target, TargetError, interrupt};
use crate::hil::scenario::LoadedScenario;

/// Where the report of a failure goes if no place is named.
const DEFAULT_REPORT: &str = "fogline-hil.html";

pub fn run(args: &HilArgs) -> Result<(), Error> {
    let scenarios = LoadedScenario::load_all(&args.scenarios)?;
    let inputs = input_files(&scenarios, args);
    let timeout = Duration::from_secs_f64(args.timeout);
    let outputs;
    let target = match &args.target {
        Some(address) => {
            outputs = Outputs::protecting(inputs);
            prepare_reports(args, &outputs)?;
            let interrupt = interrupt::catch();
            let token = Token::find(args.token_file.as_deref())?;
            let start_timeout = Duration::from_secs_f64(args.wait);
            Target::remote(address, token.as_ref(), start_timeout, timeout, interrupt)
        }
        None => {
            let scene = LoadedScene::load(&args.scene_options.clone().into_args(), &inputs)?;
            outputs = scene.outputs.clone();
            prepare_reports(args, &outputs)?;
            let serve = move |port| Ok(drive::serve_headless(&scene, port)?);
            Target::in_process(serve, timeout, interrupt::catch())
        }
    };
    let mut target = match target {
        // The reports of an earlier run must not be taken for this one's.
        Err(TargetError::Link { target, cause: LinkError::Interrupted }) => {
            let outcomes = Vec::from_iter(scenarios.iter().map(Outcome::not_run));
            return report(&outcomes, &target, args, &outputs);
        }
        target => target?,
    };
    let description = target.description();
    log::info!("{}", printable(&description));

    // The reports come first, since whoever interrupts may not wait for a busy target.
    let verdict = play(&scenarios, &mut target, args, &outputs)
        .and_then(|outcomes| report(&outcomes, &description, args, &outputs));
    target.release()?;
    verdict
}

fn input_files<'a>(scenarios: &'a [LoadedScenario], args: &'a HilArgs) -> Vec<&'a PathBuf> {
    let mut files = Vec::from_iter(&args.token_file);
    for scenario in scenarios {
        files.push(&scenario.file);
        files.extend(&scenario.named_files);
    }
    files
}

fn prepare_reports(args: &HilArgs, outputs: &Outputs) -> Result<(), Error> {
    for path in args.junit.iter().chain(&args.report) {
        outputs.prepare(path)?;
    }
    Ok(())
}

fn play(
    scenarios: &[LoadedScenario],
    target: &mut Target,
    args: &HilArgs,
    outputs: &Outputs,
) -> Result<Vec<Outcome>, Error> {
    let mode = if args.no_goldens {
        GoldenMode::Skip
    } else if args.bless {
        GoldenMode::Bless
    } else {
        GoldenMode::Compare
    };
    let write_file = |path: &Path, bytes: &[u8]| Ok(outputs.bytes(path, bytes)?);
    let goldens = Goldens::new(mode, args.goldens.clone(), target.origin(), &write_file);
    let mut runner = Runner { target, goldens, skips_frame_limits: args.no_frame_limits };
    let mut outcomes = Vec::new();
    for (index, scenario) in scenarios.iter().enumerate() {
        let outcome = runner.run(scenario, &format!("[{}/{}]", index + 1, scenarios.len()));
        output::print(&outcome.summary())?;
        outcomes.push(outcome);
    }
    Ok(outcomes)
}

fn report(
    outcomes: &[Outcome],
    target: &str,
    args: &HilArgs,
    outputs: &Outputs,
) -> Result<(), Error> {
    let totals = Totals::of(outcomes);
    let is_interrupted = outcomes.iter().any(|outcome| outcome.is_interrupted);
    let is_failure = totals.failed > 0 || is_interrupted;
    output::print(&totals.to_string())?;
    if let Some(path) = &args.junit {
        outputs.text(path, &junit::report(outcomes, target))?;
    }
    let page = args.report.clone().unwrap_or_else(|| DEFAULT_REPORT.into());
    if is_failure || args.report.is_some() {
        outputs.text(&page, &html::report(outcomes, target))?;
    }
    if is_interrupted {
        Err(Error::ScenariosInterrupted { report: page })
    } else if is_failure {
        Err(Error::ScenariosFailed { failed: totals.failed, report: page })
    } else {
        Ok(())
    }
}
