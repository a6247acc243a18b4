//! The session in a terminal, from a script, or in the browser.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use induct::Verdict;
use induct::session::{Session, Status};
use induct_driver::web::Server;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use sha2::{Digest, Sha256};

use crate::args;
use crate::completion::Words;
use crate::console::Console;

pub fn run(args: &args::Session, console: &mut Console) -> Result<Verdict, String> {
    let model = args.loading.loader().load(&args.file).map_err(|error| error.to_string())?;
    let mut session = model.session(&args.solving.options()).map_err(|error| error.to_string())?;
    // A script gives the same result each time, so it resumes nothing unless it is told to.
    let store = args.state.clone().or_else(|| default_store(&args.file).filter(|_| args.script.is_none()));
    if let Some(store) = &store {
        let unfit = session.keep_in(store).map_err(|error| format!("{error}\n`--state FILE` keeps it elsewhere"))?;
        unfit.iter().for_each(|name| console.remark(&format!("dropped `{name}`, which no longer fits the file")));
        if !session.is_saved() {
            console.remark("resumed a session with unsaved changes; `list` shows them");
        }
    }
    match &args.script {
        Some(script) => replay(script, &mut session, console)?,
        None if args.web => {
            let server =
                Server::bind(args.port).map_err(|error| format!("cannot listen on port {}: {error}", args.port))?;
            console.print(&format!("{}\n", server.url()));
            console.remark("open this address in a browser; Ctrl-C ends the session");
            server.serve(&mut session, &console.interrupt()).map_err(|error| format!("the server failed: {error}"))?;
        }
        None => converse(&mut session, store.as_deref(), console)
            .map_err(|error| format!("cannot use the terminal: {error}"))?,
    }
    if let Some(store) = store.filter(|_| !session.is_saved()) {
        console.remark(&format!("the unsaved changes are kept in {}", store.display()));
    }
    Ok(match session.status() {
        Status::Proved => Verdict::Proved,
        Status::Refuted => Verdict::Refuted,
        _ => Verdict::Unknown,
    })
}

/// One file for each model, away from it.
fn default_store(file: &Path) -> Option<PathBuf> {
    let usual = || Some(dirs::state_dir().or_else(dirs::data_local_dir)?.join("induct"));
    let directory = std::env::var_os("INDUCT_STATE_DIR").map(PathBuf::from).or_else(usual)?;
    let digest = Sha256::digest(file.canonicalize().ok()?.as_os_str().as_encoded_bytes());
    let digest: String = digest.iter().map(|byte| format!("{byte:02x}")).collect();
    Some(directory.join(format!(
        "{}-{}.json",
        crate::files::plain_name(&file.file_name()?.to_string_lossy()),
        &digest[..16]
    )))
}

fn is_farewell(line: &str) -> bool {
    ["quit", "exit"].contains(&line.trim())
}

/// `script` is a file of commands, or else the commands themselves with `;` between them.
fn replay(script: &Path, session: &mut Session, console: &mut Console) -> Result<(), String> {
    let inline = script.to_str().filter(|text| {
        !script.exists()
            && induct_driver::COMMANDS.iter().any(|(name, ..)| text.split([' ', ';', '\n']).next() == Some(name))
    });
    let (name, text) = match inline {
        Some(commands) => ("--script".to_owned(), commands.replace(';', "\n")),
        None => {
            let path = if script == Path::new("-") { Path::new("/dev/stdin") } else { script };
            (
                script.display().to_string(),
                induct_lang::read(path).map_err(|error| error.message)?.0.text().replace("\r\n", "\n"),
            )
        }
    };
    session.set_cancel(&console.interrupt());
    let lines =
        text.split(['\n', '\r']).map(str::trim).zip(1..).filter(|(line, _)| !line.is_empty() && !line.starts_with('#'));
    for (line, number) in lines.take_while(|(line, _)| !is_farewell(line)) {
        if console.interrupt().is_cancelled() {
            break;
        }
        console.print(&format!("> {line}\n"));
        let reply = session
            .execute(line)
            .map_err(|error| format!("{name}:{number}: {}", error.to_string().trim_start_matches("error: ")))?;
        console.print(&format!("{reply}\n"));
    }
    session.check();
    Ok(())
}

/// Where the lines that were typed are kept, beside the session.
fn history_path(store: &Path) -> PathBuf {
    let usual = store.with_extension("history");
    if usual == store { store.with_extension("history.history") } else { usual }
}

/// Whether the history may be read from this file and written to it. It might be a session, or anything else.
fn is_history_or_absent(path: &Path) -> bool {
    const FIRST_LINE: &[u8] = b"#V2\n";
    !path.exists() || crate::files::starts_with(path, FIRST_LINE)
}

fn converse(session: &mut Session, store: Option<&Path>, console: &mut Console) -> rustyline::Result<()> {
    let config = rustyline::Config::builder().completion_type(rustyline::CompletionType::List).build();
    // One editor serves the whole session, since it holds whatever arrived after the end of the last line.
    let mut editor = rustyline::Editor::<Words, FileHistory>::with_config(config)?;
    // A new editor takes Ctrl-C for itself, and we need it while a query runs. At the prompt it is only a key.
    console.catch_interrupts();
    let path = store.map(history_path);
    let history = || path.as_deref().filter(|path| is_history_or_absent(path));
    // The history is a convenience, so a failure to read or write it is no error.
    if let Some(path) = history() {
        drop(editor.load_history(path));
    }
    let mut pending = VecDeque::from(["check".to_owned()]);
    while !console.is_closed {
        let Some(line) = pending.pop_front() else {
            editor.set_helper(Some(Words(induct_driver::words(session))));
            let typed = match editor.readline("induct> ") {
                Err(ReadlineError::Interrupted) => continue,
                Err(ReadlineError::Eof) => break,
                typed => typed?,
            };
            // A paste may have several lines.
            for line in typed.split(['\n', '\r']).filter(|line| !line.trim().is_empty()) {
                editor.add_history_entry(line)?;
                pending.push_back(line.to_owned());
            }
            if let Some(path) = history() {
                drop(editor.save_history(path));
            }
            continue;
        };
        if is_farewell(&line) {
            break;
        }
        let cancel = console.rearm();
        session.set_cancel(&cancel);
        let reply = match session.execute(&line) {
            Ok(text) => format!("{text}\nhint: {}", induct_driver::hint(session)),
            Err(error) => error.to_string(),
        };
        console.print(&format!("{reply}\n"));
        if cancel.is_cancelled() {
            pending.clear();
        }
    }
    Ok(())
}
