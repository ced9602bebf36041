//! A progress bar for long work. It is drawn only on a terminal, and only while nothing else is printed.

use indicatif::{ProgressBar, ProgressStyle};
use std::io::{self, IsTerminal, Read, Write};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// How long the command must have been silent before the bar appears.
const PATIENCE: Duration = Duration::from_millis(700);
const TICK: Duration = Duration::from_millis(100);

/// This stays unset when no bar is wanted, and every function here then does nothing.
static STATE: OnceLock<Mutex<State>> = OnceLock::new();

#[derive(Clone, Copy, PartialEq)]
enum Measure {
    Time,
    Bytes(Option<u64>),
    Files(u64),
}

struct State {
    measure: Measure,
    done: u64,
    bar: Option<ProgressBar>,
    started: Instant,
    quiet_since: Instant,
    /// Whether the output so far ends in the middle of a line, which a bar would overwrite.
    within_line: bool,
    stopped: bool,
}

impl State {
    fn hide(&mut self) {
        self.bar.take().inspect(|bar| bar.finish_and_clear());
    }

    fn begin(&mut self, measure: Measure) {
        self.hide();
        (self.measure, self.done) = (measure, 0);
    }

    fn draw(&mut self) {
        if self.stopped || self.within_line || self.quiet_since.elapsed() < PATIENCE {
            return;
        }
        let (total, template) = match self.measure {
            Measure::Time => (0, "{spinner} working, {elapsed}"),
            Measure::Bytes(None) => (0, "{spinner} {decimal_bytes} read, {elapsed}"),
            Measure::Bytes(Some(total)) => (total, "{bar:30} {decimal_bytes} of {decimal_total_bytes}, {elapsed}"),
            Measure::Files(total) => (total, "{bar:30} {human_pos} of {human_len} files, {elapsed}"),
        };
        let bar = self.bar.get_or_insert_with(|| {
            let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_spinner());
            ProgressBar::new(total).with_style(style).with_elapsed(self.started.elapsed())
        });
        bar.set_position(self.done);
        bar.tick();
    }
}

fn state() -> Option<MutexGuard<'static, State>> {
    STATE.get().map(|state| state.lock().unwrap_or_else(PoisonError::into_inner))
}

/// The program at the other end of a pipe, such as a pager, may be using the terminal.
fn results_go_to_a_program() -> bool {
    #[cfg(unix)]
    if let Ok(handle) = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned() {
        use std::os::unix::fs::FileTypeExt;
        // If this cannot be found out, the worst result is a progress bar that nobody wanted.
        let kind = std::fs::File::from(handle).metadata().map(|metadata| metadata.file_type());
        return kind.is_ok_and(|kind| kind.is_fifo() || kind.is_socket());
    }
    !io::stdout().is_terminal()
}

pub(crate) fn start() {
    if !io::stderr().is_terminal() || results_go_to_a_program() {
        return;
    }
    let (measure, now) = (Measure::Time, Instant::now());
    let first =
        State { measure, done: 0, bar: None, started: now, quiet_since: now, within_line: false, stopped: false };
    _ = STATE.set(Mutex::new(first));
    // If the thread cannot start, the command simply runs without a bar.
    _ = std::thread::Builder::new().spawn(|| {
        loop {
            std::thread::sleep(TICK);
            state().into_iter().for_each(|mut state| state.draw());
        }
    });
}

/// Removes the bar permanently.
pub(crate) fn stop() {
    if let Some(mut state) = state() {
        state.hide();
        state.stopped = true;
    }
}

/// Keeps the bar away while `print` writes whole lines. Calls must not nest.
pub(crate) fn aside<T>(print: impl FnOnce() -> T) -> T {
    let Some(mut state) = state() else { return print() };
    state.hide();
    let printed = print();
    state.quiet_since = Instant::now();
    printed
}

/// Makes the bar count files from now on. `total` is called only if there is a bar.
pub(crate) fn count_files(total: impl FnOnce() -> usize) {
    if let Some(total) = STATE.get().map(|_| total()).filter(|&total| total > 1) {
        state().into_iter().for_each(|mut state| state.begin(Measure::Files(total as u64)));
    }
}

pub(crate) fn file_done() {
    if let Some(mut state) = state().filter(|state| matches!(state.measure, Measure::Files(_))) {
        state.done += 1;
    }
}

/// Counts the bytes that are read from `input`, unless files are being counted.
pub(crate) fn count_bytes(input: impl Read + 'static, total: impl FnOnce() -> Option<u64>) -> Box<dyn Read> {
    let Some(mut state) = state().filter(|state| !matches!(state.measure, Measure::Files(_))) else {
        return Box::new(input);
    };
    state.begin(Measure::Bytes(total()));
    Box::new(Counted(input))
}

struct Counted<R>(R);

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        state().into_iter().for_each(|mut state| state.done += count as u64);
        Ok(count)
    }
}

impl<R> Drop for Counted<R> {
    fn drop(&mut self) {
        state().into_iter().for_each(|mut state| state.begin(Measure::Time));
    }
}

/// Standard output, which may share the terminal with the bar.
pub(crate) struct Results<W> {
    out: W,
    shares: bool,
}

impl<W> Results<W> {
    pub(crate) fn new(out: W) -> Self {
        Self { out, shares: STATE.get().is_some() && io::stdout().is_terminal() }
    }
}

impl<W: Write> Write for Results<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Some(mut state) = self.shares.then(state).flatten() else { return self.out.write(bytes) };
        state.hide();
        let written = self.out.write(bytes)?;
        state.within_line = bytes[..written].last().map_or(state.within_line, |&last| last != b'\n');
        state.quiet_since = Instant::now();
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
