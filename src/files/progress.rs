//! The progress bar. It appears only on a terminal, and only once work has gone on for a while.

use std::io::{self, IsTerminal};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle, WeakProgressBar};

use crate::message::Volume;

const DELAY: Duration = Duration::from_millis(500);
const REDRAW: Duration = Duration::from_millis(200);
const WITH_LENGTH: &str =
    "{prefix:.24}{msg} [{wide_bar}] {bytes}/{total_bytes}  {binary_bytes_per_sec}  {eta} left";
const WITHOUT_LENGTH: &str = "{prefix:.24} {spinner} {bytes}  {binary_bytes_per_sec}  {elapsed}";

pub struct Progress {
    name: String,
    pass: &'static str,
    total: Option<u64>,
    done: u64,
    state: State,
}

enum State {
    Hidden,
    WaitingSince(Instant),
    Shown(ProgressBar),
}

impl Progress {
    pub fn new(name: &str, total: Option<u64>) -> Self {
        let is_wanted = Volume::chosen() != Volume::Quiet && io::stderr().is_terminal();
        let state = if is_wanted { State::WaitingSince(Instant::now()) } else { State::Hidden };
        Self { name: name.to_owned(), pass: "", total, done: 0, state }
    }

    pub fn advance(&mut self, bytes: u64) {
        self.done += bytes;
        match &self.state {
            State::Shown(bar) => bar.set_position(self.done),
            State::WaitingSince(start) if start.elapsed() >= DELAY => {
                self.state = State::Shown(self.bar().with_elapsed(start.elapsed()));
            }
            _ => {}
        }
    }

    fn bar(&self) -> ProgressBar {
        let (bar, template) = match self.total {
            Some(total) => (ProgressBar::new(total), WITH_LENGTH),
            None => (ProgressBar::no_length(), WITHOUT_LENGTH),
        };
        let style = ProgressStyle::with_template(template).expect("the templates are valid");
        let bar = bar.with_style(style.progress_chars("=> ")).with_position(self.done);
        let bar = bar.with_prefix(self.name.clone()).with_message(self.pass);
        // The bytes done before the bar appeared would otherwise count as done in no time.
        bar.reset_eta();
        keep_ticking(bar.downgrade());
        bar
    }

    pub fn start_second_pass(&mut self) {
        (self.done, self.pass) = (0, " (second pass)");
        if let State::Shown(bar) = &self.state {
            bar.reset();
            bar.set_message(self.pass);
        }
    }

    pub fn hide(&mut self) {
        if let State::Shown(bar) = std::mem::replace(&mut self.state, State::Hidden) {
            bar.finish_and_clear();
        }
    }
}

/// Redraws the bar while no input arrives. Unlike indicatif's `enable_steady_tick`, this does not
/// panic if the system refuses a thread; the bar then moves only with the input.
fn keep_ticking(bar: WeakProgressBar) {
    let tick = move || {
        while bar.upgrade().map(|bar| bar.tick()).is_some() {
            thread::sleep(REDRAW);
        }
    };
    _ = thread::Builder::new().stack_size(256 << 10).spawn(tick);
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.hide();
    }
}
