//! Standard output, the progress bar and Ctrl-C.

use std::io::{ErrorKind, IsTerminal, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use induct::{Cancel, Options, Outcome, Progress, Report, Style};

/// A run that ends sooner than this never shows a bar.
const QUIET_START: Duration = Duration::from_millis(300);
/// A run that takes longer than this prints each refutation as soon as it is known.
const PATIENCE: Duration = Duration::from_secs(1);

/// What the work tells the thread that prints early.
enum Event {
    Refuted(Box<Outcome>),
    Finished,
}

pub struct Console {
    pub style: Style,
    /// What Ctrl-C cancels.
    current: Arc<Mutex<Cancel>>,
    /// Whether a result was lost, for any reason but that its reader went away.
    pub has_failed: bool,
    pub is_closed: bool,
}

impl Console {
    pub fn new() -> Self {
        let is_set = |name: &str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        let colour = !is_set("NO_COLOR") && (is_set("CLICOLOR_FORCE") || std::io::stdout().is_terminal());
        Self { style: Style { colour, all_facts: false }, current: Arc::default(), has_failed: false, is_closed: false }
    }

    /// From now on Ctrl-C cancels the work, where it would end the process. This can be done only once.
    pub fn catch_interrupts(&self) {
        let current = self.current.clone();
        let cancel = move || current.lock().unwrap_or_else(PoisonError::into_inner).cancel();
        if let Err(error) = ctrlc::set_handler(cancel) {
            log::info!("Ctrl-C will end the process at once: {error}");
        }
    }

    pub fn interrupt(&self) -> Cancel {
        self.current.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Forgets an earlier Ctrl-C.
    pub fn rearm(&self) -> Cancel {
        *self.current.lock().unwrap_or_else(PoisonError::into_inner) = Cancel::new();
        self.interrupt()
    }

    pub fn print(&mut self, text: &str) {
        let mut out = std::io::stdout().lock();
        match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
            Ok(()) => {}
            Err(error) if error.kind() == ErrorKind::BrokenPipe => self.is_closed = true,
            Err(error) => self.fail(&format!("cannot write the output: {error}")),
        }
    }

    pub fn remark(&self, text: &str) {
        // If standard error is gone too, there is no one left to tell.
        let _ = writeln!(std::io::stderr(), "{text}");
    }

    pub fn fail(&mut self, message: &str) {
        self.remark(&format!("error: {message}"));
        self.has_failed = true;
    }

    pub fn report(&mut self, report: &Report, json: bool) {
        self.report_after(report, json, &[]);
    }

    /// Prints a report, but not the refutations that have been `printed` already.
    pub fn report_after(&mut self, report: &Report, json: bool, printed: &[String]) {
        match json.then(|| serde_json::to_string(report)) {
            None => self.print(&report.render_after(self.style, printed)),
            Some(Ok(line)) => self.print(&format!("{line}\n")),
            Some(Err(error)) => self.fail(&format!("cannot write the report: {error}")),
        }
    }

    /// Runs `work` with options that Ctrl-C cancels and that draw a bar on a terminal. If `prints_early` and the work takes
    /// long, refutations are printed as they are found, and their names are returned.
    pub fn showing_progress<T>(
        &mut self,
        options: Options,
        prints_early: bool,
        work: impl FnOnce(Options) -> T,
    ) -> (T, Vec<String>) {
        let bar = ProgressBar::hidden();
        let mut options = options.cancel(&self.interrupt());
        if std::io::stderr().is_terminal() {
            options = options.progress(drawing(bar.clone()));
        }
        let (sender, events) = mpsc::channel();
        if prints_early {
            let sender = sender.clone();
            options = options.on_refuted(move |outcome| drop(sender.send(Event::Refuted(Box::new(outcome.clone())))));
        }
        let results = std::thread::scope(|threads| {
            let printer = std::thread::Builder::new().spawn_scoped(threads, || self.print_early(events, &bar));
            let result = work(options);
            drop(sender.send(Event::Finished));
            (result, printer.ok().and_then(|printer| printer.join().ok()).unwrap_or_default())
        });
        bar.finish_and_clear();
        results
    }

    /// A quick run prints nothing here, so that its output has the same order every time.
    fn print_early(&mut self, events: Receiver<Event>, bar: &ProgressBar) -> Vec<String> {
        let start = Instant::now();
        let mut waiting: Vec<Box<Outcome>> = Vec::new();
        let mut printed = Vec::new();
        loop {
            let event = match PATIENCE.checked_sub(start.elapsed()) {
                Some(rest) => events.recv_timeout(rest),
                None => {
                    for outcome in waiting.drain(..) {
                        bar.suspend(|| self.print(&outcome.render_early(self.style, printed.len())));
                        printed.push(outcome.name);
                    }
                    events.recv().map_err(RecvTimeoutError::from)
                }
            };
            match event {
                Ok(Event::Refuted(outcome)) => waiting.push(outcome),
                Ok(Event::Finished) | Err(RecvTimeoutError::Disconnected) => return printed,
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }
}

/// An observer that draws `bar`.
fn drawing(bar: ProgressBar) -> impl Fn(&Progress) + Send + Sync {
    let start = Instant::now();
    move |progress| {
        let template = if progress.total.is_some() {
            "{spinner} {elapsed} [{bar:24}] {pos}/{len} {wide_msg}"
        } else {
            "{spinner} {elapsed} {wide_msg}"
        };
        let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_spinner());
        bar.set_style(style.progress_chars("=> "));
        bar.set_length(progress.total.unwrap_or(0) as u64);
        bar.set_position(progress.done as u64);
        bar.set_message(progress.message.clone());
        if bar.is_hidden() && !bar.is_finished() && start.elapsed() > QUIET_START {
            bar.set_draw_target(ProgressDrawTarget::stderr());
            bar.enable_steady_tick(Duration::from_millis(120));
        }
    }
}
