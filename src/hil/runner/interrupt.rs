//! Ctrl-C and SIGTERM, which end a run in good order.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::{SIGINT, SIGTERM};

/// A flag that either signal sets from now on.
///
/// A second signal does not kill, as it does a drive: `timeout` sends each one twice, to the
/// process and to its group. Every wait that follows the first is short instead.
pub fn catch() -> Arc<AtomicBool> {
    let flag = Arc::<AtomicBool>::default();
    for signal in [SIGINT, SIGTERM] {
        if let Err(error) = signal_hook::flag::register(signal, flag.clone()) {
            log::warn!("cannot catch signal {signal}: {error}");
        }
    }
    flag
}
