//! What each subcommand does.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::CommandFactory;
use induct::{Loader, Model, Options, Report, Runs, Verdict};
use itertools::Itertools;

use crate::args::{Args, Check, Command, Common, Part};
use crate::console::Console;
use crate::files;
use crate::watch::Snapshot;

const USUAL_TIMEOUT: Duration = Duration::from_secs(60);
const TIMEOUT_OF_INFERENCE: Duration = Duration::from_secs(600);

/// Runs a command, and returns the exit status.
pub fn run(command: Command) -> u8 {
    let mut console = Console::new();
    // A session in the terminal does this later, and a language server has no work that Ctrl-C should leave it after.
    let is_at_prompt = matches!(&command, Command::Session(args) if args.script.is_none() && !args.web);
    if !is_at_prompt && !matches!(command, Command::Lsp { .. }) {
        console.catch_interrupts();
    }
    let verdict = match command {
        Command::Check(args) => check(&args, &mut console),
        Command::Bmc { file, depth, part, common } => {
            let work = |model: &Model, options| model.bmc(depth, &part.narrow(options));
            run_on(common.loading.loader(), &file, &common, USUAL_TIMEOUT, &mut console, work)
        }
        Command::Trace { file, part, common } => {
            let work = |model: &Model, options| model.traces(&part.narrow(options));
            run_on(common.loading.loader(), &file, &common, USUAL_TIMEOUT, &mut console, work)
        }
        Command::Simulate { file, steps, runs, only, scope, common } => {
            let runs = Runs::new().count(runs).steps(steps);
            let work = |model: &Model, options| model.simulate(runs, &Part { only, scope }.narrow(options));
            run_on(common.loading.loader(), &file, &common, USUAL_TIMEOUT, &mut console, work)
        }
        Command::Lsp { solving, loading, .. } => {
            let settings = induct_lsp::Settings {
                loader: loading.loader(),
                options: solving.options(),
                timeout: solving.timeout.unwrap_or(USUAL_TIMEOUT),
                timeout_of_inference: solving.timeout.unwrap_or(TIMEOUT_OF_INFERENCE),
                page: |report| page(std::slice::from_ref(report)),
            };
            induct_lsp::serve(settings).map(|()| Verdict::Proved)
        }
        Command::Infer { file, output, common } => infer(&file, output.as_deref(), &common, &mut console),
        Command::Session(args) => crate::session::run(&args, &mut console),
        Command::Export { file, smt2, loading } => crate::export::run(&file, &smt2, &loading, &mut console),
        Command::Merge { reports, json, deny_warnings } => {
            merge(&reports, json, &Options::new().deny_warnings(deny_warnings), &mut console)
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Args::command(), "induct", &mut script);
            console.print(&String::from_utf8_lossy(&script));
            Ok(Verdict::Proved)
        }
    };
    match verdict {
        Ok(verdict) if !console.has_failed => return exit_status(verdict),
        Ok(_) => {}
        Err(message) => console.fail(message.trim_start_matches("error: ")),
    }
    exit_status(Verdict::Error)
}

fn exit_status(verdict: Verdict) -> u8 {
    match verdict {
        Verdict::Proved => 0,
        Verdict::Refuted => 1,
        Verdict::Error => 2,
        _ => 3,
    }
}

/// Loads a file, runs `work` on it and prints the report. The `timeout` is for both.
fn report_on(
    loader: Loader,
    file: &Path,
    common: &Common,
    timeout: Duration,
    console: &mut Console,
    work: impl FnOnce(&Model, Options) -> Report,
) -> Report {
    let start = Instant::now();
    let name = file.display().to_string();
    let mut printed = Vec::new();
    console.style.all_facts = common.all_facts;
    let report = match files::load_within(loader, file, timeout, &console.interrupt()) {
        Some(Ok(model)) => {
            let options = common.options().timeout(timeout.saturating_sub(start.elapsed()));
            let report;
            (report, printed) = console.showing_progress(options, !common.json, |options| work(&model, options));
            report
        }
        Some(Err(error)) => Report::of_error(&name, error),
        None => Report::of_unloaded(&name),
    };
    console.report_after(&report, common.json, &printed);
    report
}

/// Prints the report on one file, and writes its page if that is asked for.
fn run_on(
    loader: Loader,
    file: &Path,
    common: &Common,
    usual_timeout: Duration,
    console: &mut Console,
    work: impl FnOnce(&Model, Options) -> Report,
) -> Result<Verdict, String> {
    protect_inputs(common, &[file])?;
    let report = report_on(loader, file, common, common.timeout_or(usual_timeout), console, work);
    write_page(common, std::slice::from_ref(&report))?;
    Ok(report.verdict)
}

fn protect_inputs(common: &Common, inputs: &[impl AsRef<Path>]) -> Result<(), String> {
    if common.html.as_ref().is_some_and(|page| inputs.iter().any(|file| files::is_same(file.as_ref(), page))) {
        return Err("`--html` would overwrite an input file".to_owned());
    }
    Ok(())
}

fn page(reports: &[Report]) -> Result<String, String> {
    let data = reports.iter().map(serde_json::to_value).try_collect().map_err(|error| error.to_string())?;
    Ok(induct_driver::web::report_page(data))
}

fn write_page(common: &Common, reports: &[Report]) -> Result<(), String> {
    match &common.html {
        Some(path) => files::write(path, page(reports)?.as_bytes()),
        None => Ok(()),
    }
}

fn check(args: &Check, console: &mut Console) -> Result<Verdict, String> {
    let timeout = args.common.timeout_or(USUAL_TIMEOUT);
    protect_inputs(&args.common, &args.files)?;
    loop {
        let (mut watched, mut reports) = (Snapshot::of(args.files.iter().filter(|_| args.watch).cloned()), Vec::new());
        for file in &args.files {
            reports.push(report_on(
                args.common.loading.loader(),
                file,
                &args.common,
                timeout,
                console,
                |model, options| {
                    watched.extend(model.includes().iter().cloned());
                    let options = args.part.narrow(options).audit(!args.no_audit).find_unneeded(args.unneeded);
                    model.check_with(&args.shard.into_iter().fold(options, |it, (index, count)| it.shard(index, count)))
                },
            ));
        }
        write_page(&args.common, &reports)?;
        let verdict = Verdict::of_all(reports.iter().map(|report| report.verdict));
        if !args.watch || console.is_closed {
            return Ok(verdict);
        }
        console.remark("watching for changes; Ctrl-C ends");
        if !watched.wait_for_change(&console.interrupt()) {
            return Ok(verdict);
        }
    }
}

fn infer(file: &Path, output: Option<&Path>, common: &Common, console: &mut Console) -> Result<Verdict, String> {
    let (before, mut result) = (Snapshot::of([file.to_owned()]), None);
    let loader = common.loading.loader().allow_missing_proofs(true);
    let verdict = run_on(loader, file, common, TIMEOUT_OF_INFERENCE, console, |model, options| {
        let report = model.infer(&options);
        if report.verdict == Verdict::Proved && report.inferred.is_some() {
            result = Some(model.source_with_inferred(&report));
        }
        report
    });
    // The invariants are written even if the page could not be.
    if let Some((output, bytes)) = output.zip(result) {
        if files::is_same(file, output) && before != Snapshot::of([file.to_owned()]) {
            return Err(format!("{} has changed meanwhile, so it is not overwritten", file.display()));
        }
        files::write(output, &bytes.map_err(|error| error.to_string())?)?;
    }
    verdict
}

fn merge(paths: &[PathBuf], json: bool, options: &Options, console: &mut Console) -> Result<Verdict, String> {
    let mut shards: Vec<Report> = Vec::new();
    for path in paths {
        let text = std::fs::read_to_string(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?;
        let reports: Vec<Report> = serde_json::Deserializer::from_str(&text)
            .into_iter()
            .try_collect()
            .map_err(|error| format!("{}: not a report: {error}", path.display()))?;
        if reports.is_empty() {
            return Err(format!("{} is empty; did its shard finish?", path.display()));
        }
        shards.extend(reports);
    }
    let mut verdicts = Vec::new();
    for file in shards.iter().map(|report| &report.file).unique() {
        let merged = Report::merge_with(shards.iter().filter(|report| report.file == *file).cloned(), options);
        let merged = merged.unwrap_or_else(|error| Report::of_error(file, error));
        console.report(&merged, json);
        verdicts.push(merged.verdict);
    }
    Ok(Verdict::of_all(verdicts))
}
