//! Running a student's program under limits, and ending it together with its children.
//!
//! This is no sandbox: the program can do whatever the user can.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{fs, io, thread};

use front::check::trial::Exit;
use process_wrap::std::{ChildWrapper, CommandWrap};
use walkdir::WalkDir;

use crate::files::also_on_fatal_signal;

/// A fast writer overshoots the output limit by what it can write in this time.
const LONGEST_PAUSE: Duration = Duration::from_millis(5);

struct Running {
    child: Box<dyn ChildWrapper>,
    folder: PathBuf,
}

/// The program has a process group of its own, so Ctrl-C reaches only kit, which must end it.
static RUNNING: Mutex<Option<Running>> = Mutex::new(None);

fn running() -> MutexGuard<'static, Option<Running>> {
    RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Running {
    fn end(&mut self) {
        // This fails if no process is left, which is what is wanted.
        _ = self.child.start_kill();
        _ = self.child.inner_mut().wait();
    }
}

fn end_on_signal() {
    let mut running = running();
    if let Some(running) = &mut *running {
        running.end();
        _ = fs::remove_dir_all(&running.folder);
    }
    // kit is about to end. Keeping the lock stops it from starting another run first.
    std::mem::forget(running);
}

/// Runs `command` until it ends, until `time_limit`, or until `folder` holds over `max_bytes`.
pub fn run(
    command: Command,
    folder: &Path,
    time_limit: Duration,
    max_bytes: u64,
) -> io::Result<Exit> {
    also_on_fatal_signal(end_on_signal);
    let mut command = CommandWrap::from(command);
    #[cfg(unix)]
    command.wrap(process_wrap::std::ProcessSession);
    #[cfg(windows)]
    command.wrap(process_wrap::std::JobObject);
    let mut slot = running();
    *slot = Some(Running { child: command.spawn()?, folder: folder.into() });
    drop(slot);
    let exit = watch(folder, time_limit, max_bytes);
    running().take().iter_mut().for_each(Running::end);
    exit
}

fn watch(folder: &Path, time_limit: Duration, max_bytes: u64) -> io::Result<Exit> {
    let start = Instant::now();
    loop {
        // The inner child is the program itself. The wrapper would wait for its children too.
        let status = running().as_mut().map_or(Ok(None), |it| it.child.inner_mut().try_wait())?;
        if size_of_folder(folder) > max_bytes {
            return Ok(Exit::TooMuchOutput);
        } else if let Some(status) = status {
            return Ok(if status.success() {
                Exit::Success
            } else {
                Exit::Failure(describe(status))
            });
        } else if start.elapsed() > time_limit {
            return Ok(Exit::TimedOut);
        }
        thread::sleep((start.elapsed() / 4).clamp(Duration::from_micros(200), LONGEST_PAUSE));
    }
}

fn size_of_folder(folder: &Path) -> u64 {
    let entries = WalkDir::new(folder).into_iter().flatten();
    // On Windows, a folder's listing has stale sizes for files that are still open.
    entries.filter_map(|entry| fs::symlink_metadata(entry.path()).ok()).map(|it| it.len()).sum()
}

#[cfg(unix)]
fn describe(status: ExitStatus) -> String {
    use std::os::unix::process::ExitStatusExt;

    use signal_hook::consts::{SIGABRT, SIGFPE, SIGSEGV};
    match (status.signal(), status.code()) {
        (Some(SIGSEGV), _) => "a segmentation fault".into(),
        (Some(SIGABRT), _) => {
            "an abort, as after a failed assertion or an uncaught exception".into()
        }
        (Some(SIGFPE), _) => "an arithmetic error, such as a division by zero".into(),
        (_, Some(code)) => format!("exit status {code}"),
        _ => status.to_string().replace(':', ""),
    }
}

#[cfg(not(unix))]
fn describe(status: ExitStatus) -> String {
    match status.code().unwrap_or_default().cast_unsigned() {
        0xC000_0005 => "an access violation".into(),
        0xC000_00FD => "a stack overflow".into(),
        code @ 0xC000_0000.. => format!("exception {code:#X}"),
        code => format!("exit status {code}"),
    }
}
