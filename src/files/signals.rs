//! Removing the temporary file when a signal ends the program.

use std::fs::File;
use std::io;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use tempfile::{NamedTempFile, TempPath};

/// The latest temporary file. Its name is random, so removing it once it is gone does no harm.
static TEMPORARY: Mutex<Option<PathBuf>> = Mutex::new(None);

pub fn removed_on_signal(
    create: impl FnOnce() -> io::Result<NamedTempFile>,
) -> io::Result<(File, TempPath)> {
    #[cfg(unix)]
    {
        static WATCHING: std::sync::Once = std::sync::Once::new();
        WATCHING.call_once(unix::watch);
    }
    // Holding the lock leaves no moment at which the file exists and is not listed.
    let mut listed = TEMPORARY.lock().unwrap_or_else(PoisonError::into_inner);
    let (file, path) = create()?.into_parts();
    *listed = Some(path.to_path_buf());
    Ok((file, path))
}

#[cfg(unix)]
mod unix {
    use std::sync::{PoisonError, mpsc};
    use std::{fs, thread};

    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
    use signal_hook::iterator::Signals;

    /// Without a thread to act on them, signals keep their default effect.
    pub fn watch() {
        let (ready, is_ready) = mpsc::channel::<()>();
        let watcher = move || {
            let ignored = ignored_signals();
            let wanted = [SIGHUP, SIGINT, SIGTERM, SIGXFSZ]
                .into_iter()
                .filter(|s| ignored >> (s - 1) & 1 == 0);
            let Ok(mut signals) = Signals::new(wanted) else { return };
            drop(ready);
            // With SIGXFSZ caught, passing the file size limit is an ordinary failed write.
            if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
                let listed = super::TEMPORARY.lock().unwrap_or_else(PoisonError::into_inner);
                _ = listed.as_ref().map(fs::remove_file);
                _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        };
        _ = thread::Builder::new().stack_size(64 << 10).spawn(watcher);
        _ = is_ready.recv();
    }

    /// A bit for each signal that `nohup` or a shell has set to be ignored. Where the system does not
    /// tell, SIGHUP is left alone.
    fn ignored_signals() -> u64 {
        let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
        mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok()).unwrap_or(1 << (SIGHUP - 1))
    }
}
