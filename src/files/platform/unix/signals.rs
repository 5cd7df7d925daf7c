//! Cleaning up before a signal ends the program.

use std::sync::mpsc;
use std::{fs, thread};

use rustix::process::{Resource, getrlimit};
use signal_hook::consts::*;
use signal_hook::iterator::Signals;

/// The signals that end a program by default, apart from those for its own crashes.
const FATAL: [i32; 10] =
    [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGALRM, SIGVTALRM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ];

/// Calls `clean_up` on a fatal signal, and holds what it returns until the program has ended.
/// If the system refuses a thread to handle them, signals keep their default effect.
pub fn on_fatal_signal<Guard: 'static>(clean_up: fn() -> Guard) {
    let (ready, is_ready) = mpsc::channel::<()>();
    let watcher = move || {
        let ignored = ignored_signals();
        let wanted = FATAL.into_iter().filter(|signal| ignored >> (signal - 1) & 1 == 0);
        let Ok(mut signals) = Signals::new(wanted) else { return };
        drop(ready);
        // With SIGXFSZ caught, passing the file size limit is an ordinary failed write.
        let is_fatal =
            |&signal: &i32| signal != SIGXFSZ || getrlimit(Resource::Fsize).current.is_none();
        if let Some(signal) = signals.forever().find(is_fatal) {
            let _guard = clean_up();
            _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    };
    _ = thread::Builder::new().stack_size(64 << 10).spawn(watcher);
    _ = is_ready.recv();
}

/// A bit for each signal that `nohup` or a shell has set to be ignored. Without `/proc`,
/// SIGHUP is assumed to be ignored, so that `nohup` works.
fn ignored_signals() -> u64 {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok()).unwrap_or(1 << (SIGHUP - 1))
}
