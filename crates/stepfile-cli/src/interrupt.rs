//! Ending cleanly on Ctrl-C: no temporary file is left, and no file is left half overwritten.

/// Starts to watch for the signals that ask a process to end. Call it before writing any file.
///
/// The process still dies of the signal, so a shell sees the usual status and stops its loop.
pub(crate) fn watch() -> std::io::Result<()> {
    #[cfg(unix)]
    {
        static STARTED: std::sync::Once = std::sync::Once::new();
        let mut started = Ok(());
        STARTED.call_once(|| started = unix::start());
        started?;
    }
    Ok(())
}

/// Once a signal has come, waits for it to end the process. The work may have failed only because of the
/// signal, and should then neither print an error nor choose the exit status.
pub(crate) fn yield_to_signal() {
    #[cfg(unix)]
    drop(unix::ENDING.lock());
}

#[cfg(unix)]
mod unix {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    use signal_hook::iterator::Signals;
    use std::ffi::c_int;
    use std::sync::Mutex;

    /// Held from the arrival of a signal until the process is gone.
    pub(super) static ENDING: Mutex<()> = Mutex::new(());

    pub(super) fn start() -> std::io::Result<()> {
        let ignored = ignored_signals();
        let is_watched = |signal: &c_int| ignored >> (signal - 1) & 1 == 0;
        let mut signals = Signals::new([SIGINT, SIGTERM, SIGHUP].into_iter().filter(is_watched))?;
        let wait = move || {
            if let Some(signal) = signals.forever().next() {
                let _ending = ENDING.lock();
                stepfile::AtomicFile::abandon_all();
                // This returns only if it fails, and the usual status for a signal is then the next best thing.
                _ = signal_hook::low_level::emulate_default_handler(signal);
                std::process::exit(128 + signal);
            }
        };
        std::thread::Builder::new().spawn(wait).map(drop)
    }

    /// The signals that our parent told us to ignore, as `nohup` does; bit 0 is signal 1. Only Linux shows them
    /// to safe code. Elsewhere a hang-up is left alone, since it is the one that is commonly ignored.
    fn ignored_signals() -> u128 {
        let from_proc = || {
            let status = std::fs::read_to_string("/proc/self/status").ok()?;
            u128::from_str_radix(status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?.trim(), 16).ok()
        };
        from_proc().unwrap_or(1 << (SIGHUP - 1))
    }
}
