//! `fogline hil`: runs scenarios against a drive, through its control port.
//!
//! ```text
//! scenario -> script (with its files) -> runner -> outcome -> junit, html
//!                    vehicle (the receiver) -^ `-> client -> a drive, here or elsewhere
//! ```

mod compare;
mod expect;
mod goldens;
mod html;
mod junit;
mod markup;
mod outcome;
mod plot;
mod runner;
mod scenario;
mod script;
mod summary;
mod vehicle;

use std::path::Path;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crate::args::HilArgs;
use crate::control::protocol::Command;
use crate::control::{Client, LinkError, Port, Token};
use crate::error::Error;
use crate::output::{self, Outputs};
use crate::stage::Stage;
use goldens::Goldens;
use outcome::{Outcome, Verdict};
use runner::Runner;
use script::Script;
pub use summary::ScenarioSummary;

/// Where the report of a failure goes if no place is named.
const USUAL_REPORT: &str = "fogline-hil.html";

pub fn run(args: &HilArgs) -> Result<(), Error> {
    let scripts = Script::load_all(&args.scenarios)?;
    let inputs = Vec::from_iter(scripts.iter().flat_map(|it| &it.files).chain(&args.token_file));
    let timeout = Duration::from_secs_f64(args.timeout);
    let target = args.target.as_ref().map_or("in-process".to_owned(), ToString::to_string);
    let at_target = |cause| Error::Target { target: target.clone(), cause };

    let (outputs, mut local, mut token, mut patience) =
        (Outputs::sparing(inputs.clone()), None, None, timeout);
    let (outputs, mut client) = match &args.target {
        Some(address) => {
            token = Token::find(args.token_file.as_deref())?;
            patience = Duration::from_secs_f64(args.wait);
            (
                outputs,
                Client::connect(address, Instant::now() + patience, timeout).map_err(at_target)?,
            )
        }
        None => {
            let stage = Stage::load(&args.scenery.clone().into_scene(), &inputs)?;
            let (outputs, (port, socket)) =
                (stage.outputs.clone(), Port::pair().map_err(Error::Thread)?);
            let builder = std::thread::Builder::new().name("fogline-drive".to_owned());
            local = Some(
                builder.spawn(move || crate::drive::serve(&stage, port)).map_err(Error::Thread)?,
            );
            (outputs, Client::paired(socket, timeout).map_err(Error::Thread)?)
        }
    };
    args.junit.iter().chain(&args.report).try_for_each(|path| outputs.prepare(path))?;
    let identity = match client.greet(token.as_ref(), patience) {
        Ok(identity) => identity,
        Err(cause @ LinkError::Lost(_)) => return join(local).and(Err(at_target(cause))),
        Err(cause) => return Err(at_target(cause)),
    };
    let text = |key: &str| identity[key].as_str().unwrap_or("?");
    let target = format!(
        "{target}: Fogline {} for {}, {}x{}, {}",
        text("fogline"),
        text("arch"),
        identity["size"][0],
        identity["size"][1],
        text("gl")
    );
    log::info!("{}", markup::printable(&target));

    let mut runner =
        Runner::new(client, Goldens::new(args.goldens.clone(), args.bless, &outputs), args);
    let mut outcomes = Vec::new();
    for (index, script) in scripts.iter().enumerate() {
        let outcome = runner.run(script, &format!("[{}/{}]", index + 1, scripts.len()));
        output::print(&outcome.summary())?;
        outcomes.push(outcome);
    }
    let ended = match runner.into_client() {
        Some(client) if local.is_some() => {
            drop(client);
            join(local)
        }
        // The target goes back to its own drive, with no fault left on.
        Some(mut client) => client.request(&Command::Restart {}).map(drop).map_err(at_target),
        None => join(local.filter(JoinHandle::is_finished)),
    };
    let verdict = report(&outcomes, &target, args, &outputs);
    ended.and(verdict)
}

fn join(drive: Option<JoinHandle<Result<(), Error>>>) -> Result<(), Error> {
    drive.map_or(Ok(()), |drive| drive.join().unwrap_or(Err(Error::DrivePanicked)))
}

fn report(
    outcomes: &[Outcome],
    target: &str,
    args: &HilArgs,
    outputs: &Outputs,
) -> Result<(), Error> {
    let passed = outcomes.iter().filter(|outcome| outcome.verdict() == Verdict::Passed).count();
    let failed = outcomes.len() - passed;
    output::print(&format!("{passed} passed, {failed} failed"))?;
    args.junit.iter().try_for_each(|path| outputs.text(path, &junit::report(outcomes, target)))?;
    let page = args.report.as_deref().or((failed > 0).then_some(Path::new(USUAL_REPORT)));
    page.iter().try_for_each(|path| outputs.text(path, &html::report(outcomes, target)))?;
    match page.filter(|_| failed > 0) {
        Some(page) => Err(Error::ScenariosFailed { failed, report: page.to_owned() }),
        None => Ok(()),
    }
}
