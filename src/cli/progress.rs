//! A line of progress for work that lasts over a second, on a terminal and only there.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use crate::document::Progress;

const DELAY: Duration = Duration::from_secs(1);
const REFRESH: Duration = Duration::from_millis(200);

pub fn shown<T>(work: impl FnOnce(&Progress) -> T) -> T {
    counting("macros computed", work)
}

/// `what` follows the two numbers.
pub fn counting<T>(what: &str, work: impl FnOnce(&Progress) -> T) -> T {
    let progress = &Progress::default();
    if !io::stderr().is_terminal() {
        return work(progress);
    }
    let (running, finished) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let (start, mut wait, mut width) = (Instant::now(), DELAY, 0);
            while finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                let line = line(progress, what, start.elapsed());
                width = width.max(line.len());
                let _ = write!(io::stderr(), "\r{line:width$}\r");
                wait = REFRESH;
            }
            if width > 0 {
                let _ = write!(io::stderr(), "\r{:width$}\r", "");
            }
        });
        // Dropped when the work ends, however it ends.
        let _running = running;
        work(progress)
    })
}

fn line(progress: &Progress, what: &str, elapsed: Duration) -> String {
    let (done, total) = (progress.done.load(Ordering::Relaxed), progress.total.load(Ordering::Relaxed));
    let doing = if done < total { format!("{done} of {total} {what}") } else { "working".into() };
    format!("dirac-tex: {doing}, {} s", elapsed.as_secs())
}
