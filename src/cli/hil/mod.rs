//! `fogline hil`: runs scenarios against a drive, through its control port.
//!
//! ```text
//! scenario -> script (with its files) -> runner -> figures -> checker -> outcome -> junit, html
//!                    vehicle (the receiver) -^ `-> target: a drive, here or elsewhere
//! ```

mod checker;
mod compare;
mod expect;
mod figures;
mod goldens;
mod html;
mod interrupt;
mod junit;
mod markup;
mod origin;
mod outcome;
mod plot;
mod runner;
mod scenario;
mod script;
mod summary;
mod target;
mod vehicle;

use std::path::Path;

use crate::args::HilArgs;
use crate::control::LinkError;
use crate::error::Error;
use crate::output::{self, Outputs};
use crate::stage::Stage;
use goldens::Goldens;
use outcome::{Outcome, Tally};
use runner::Runner;
use script::Script;
pub use summary::ScenarioSummary;
use target::Target;

/// Where the report of a failure goes if no place is named.
const USUAL_REPORT: &str = "fogline-hil.html";

pub fn run(args: &HilArgs) -> Result<(), Error> {
    let scripts = Script::load_all(&args.scenarios)?;
    let inputs = Vec::from_iter(scripts.iter().flat_map(|it| &it.files).chain(&args.token_file));
    let prepare = |outputs: Outputs| {
        let mut reports = args.junit.iter().chain(&args.report);
        reports.try_for_each(|path| outputs.prepare(path)).map(|()| outputs)
    };
    let (outputs, target) = match &args.target {
        Some(address) => {
            (prepare(Outputs::sparing(inputs))?, Target::remote(address, args, interrupt::catch()))
        }
        None => {
            let stage = Stage::load(&args.scenery.clone().into_scene(), &inputs)?;
            (prepare(stage.outputs.clone())?, Target::in_process(stage, args, interrupt::catch()))
        }
    };
    let mut target = match target {
        // The reports of an earlier run must not be taken for this one's.
        Err(Error::Target { target, cause: LinkError::Interrupted }) => {
            let outcomes = Vec::from_iter(scripts.iter().map(Outcome::preempted));
            return report(&outcomes, &target, args, &outputs);
        }
        target => target?,
    };
    let description = target.description();
    log::info!("{}", markup::printable(&description));

    // The reports come first, since whoever interrupts may not wait for a busy target.
    let verdict = play(&scripts, &mut target, args, &outputs)
        .and_then(|outcomes| report(&outcomes, &description, args, &outputs));
    target.release().and(verdict)
}

fn play(
    scripts: &[Script],
    target: &mut Target,
    args: &HilArgs,
    outputs: &Outputs,
) -> Result<Vec<Outcome>, Error> {
    let goldens = Goldens::new(args, target.origin(), outputs);
    let mut runner = Runner { target, goldens, args };
    let mut outcomes = Vec::new();
    for (index, script) in scripts.iter().enumerate() {
        let outcome = runner.run(script, &format!("[{}/{}]", index + 1, scripts.len()));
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
    let tally = Tally::of(outcomes);
    let is_interrupted = outcomes.iter().any(|outcome| outcome.is_interrupted);
    let is_failure = tally.failed > 0 || is_interrupted;
    output::print(&tally.to_string())?;
    args.junit.iter().try_for_each(|path| outputs.text(path, &junit::report(outcomes, target)))?;
    let page = args.report.as_deref().or(is_failure.then_some(Path::new(USUAL_REPORT)));
    page.iter().try_for_each(|path| outputs.text(path, &html::report(outcomes, target)))?;
    match page.filter(|_| is_failure).map(Path::to_owned) {
        Some(report) if is_interrupted => Err(Error::ScenariosInterrupted { report }),
        Some(report) => Err(Error::ScenariosFailed { failed: tally.failed, report }),
        None => Ok(()),
    }
}
