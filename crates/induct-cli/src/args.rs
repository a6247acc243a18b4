//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Parser, Subcommand};

/// Proves distributed protocols safe for any number of nodes.
///
/// Exit status: 0 proved, 1 refuted, 2 error, 3 unknown.
#[derive(Parser)]
#[command(name = "induct", version)]
pub struct Args {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Prove the invariants, assertions, theorems and liveness claims, or show the smallest counterexample
    Check(Check),
    /// Find the shortest execution that breaks a property
    Bmc {
        /// An .ivy, .pyv or .tla file
        file: PathBuf,
        /// The most steps
        #[arg(long, value_name = "K")]
        depth: usize,
        #[command(flatten)]
        part: Part,
        #[command(flatten)]
        common: Common,
    },
    /// Answer the file's sat and unsat trace queries
    Trace {
        /// A .pyv file
        file: PathBuf,
        #[command(flatten)]
        part: Part,
        #[command(flatten)]
        common: Common,
    },
    /// Find the invariants that the proof lacks, or an execution that breaks a property
    Infer {
        /// An .ivy, .pyv or .tla file
        file: PathBuf,
        /// After a proof, write the input here, followed by the new invariants
        #[arg(long, value_name = "OUT")]
        output: Option<PathBuf>,
        #[command(flatten)]
        common: Common,
    },
    /// Run random executions of a small instance, and report broken invariants and actions that never fired
    Simulate {
        /// An .ivy, .pyv or .tla file
        file: PathBuf,
        /// The most steps in each run
        #[arg(long, value_name = "K", default_value_t = 50)]
        steps: usize,
        /// The number of runs
        #[arg(long, value_name = "N", default_value_t = 100)]
        runs: usize,
        /// Look only at the claims whose names contain this; `*` matches any text
        #[arg(long, value_name = "PATTERN")]
        only: Vec<String>,
        /// Give a sort exactly N elements [default: 3]
        #[arg(long, value_name = "SORT=N", value_parser = scope, value_delimiter = ',')]
        scope: Vec<(String, usize)>,
        #[command(flatten)]
        common: Common,
    },
    /// Go from counterexamples to the missing conjectures, step by step
    Session(Session),
    /// Serve an editor by the Language Server Protocol, on standard input and output
    Lsp {
        /// Some editors pass this; there is no other way to connect
        #[arg(long, hide = true)]
        stdio: bool,
        #[command(flatten)]
        solving: Solving,
        #[command(flatten)]
        loading: Loading,
    },
    /// Write each obligation as a standalone SMT-LIB file
    Export {
        /// An .ivy, .pyv or .tla file
        file: PathBuf,
        /// The directory to write to
        #[arg(long, value_name = "DIR")]
        smt2: PathBuf,
        #[command(flatten)]
        loading: Loading,
    },
    /// Join the JSON reports of all shards of a check
    Merge {
        /// Files written by `check --json --shard K/N`
        #[arg(required = true)]
        reports: Vec<PathBuf>,
        /// Print one JSON object for each checked file
        #[arg(long)]
        json: bool,
        /// Make warnings errors
        #[arg(long)]
        deny_warnings: bool,
    },
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(clap::Args)]
pub struct Check {
    /// .ivy, .pyv, .tla or .ta files
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Check only the Kth of N shares of the obligations
    #[arg(long, value_name = "K/N", value_parser = shard)]
    pub shard: Option<(usize, usize)>,
    /// After a proof, list the conjectures that it does not need
    #[arg(long)]
    pub unneeded: bool,
    /// Do not look for vacuous proofs or for obligations outside the decidable fragment
    #[arg(long)]
    pub no_audit: bool,
    /// Check again whenever a file changes, until Ctrl-C
    #[arg(long)]
    pub watch: bool,
    #[command(flatten)]
    pub part: Part,
    #[command(flatten)]
    pub common: Common,
}

#[derive(clap::Args)]
pub struct Session {
    /// An .ivy, .pyv or .tla file
    pub file: PathBuf,
    /// Run the commands in this file, or these commands with `;` between them, and exit with the final verdict
    #[arg(long, value_name = "COMMANDS", conflicts_with = "web")]
    pub script: Option<PathBuf>,
    /// Show the session in a browser
    #[arg(long)]
    pub web: bool,
    /// The port to listen on, at 127.0.0.1 [default: any free one]
    #[arg(long, requires = "web", default_value_t = 0, hide_default_value = true)]
    pub port: u16,
    /// Keep the session in this file [default: one in the user's state directory]
    #[arg(long, value_name = "FILE")]
    pub state: Option<PathBuf>,
    #[command(flatten)]
    pub solving: Solving,
    #[command(flatten)]
    pub loading: Loading,
}

#[derive(clap::Args)]
pub struct Part {
    /// Check only the obligations whose names contain this; `*` matches any text
    #[arg(long, value_name = "PATTERN")]
    pub only: Vec<String>,
    /// Consider at most N elements of a sort
    #[arg(long, value_name = "SORT=N", value_parser = scope, value_delimiter = ',')]
    pub scope: Vec<(String, usize)>,
}

#[derive(clap::Args)]
pub struct Common {
    /// Print one JSON object for each file, on one line
    #[arg(long)]
    pub json: bool,
    /// Make warnings errors, so that a vacuous proof fails
    #[arg(long)]
    pub deny_warnings: bool,
    /// Also write the report, with pictures, as one self-contained page
    #[arg(long, value_name = "OUT")]
    pub html: Option<PathBuf>,
    /// Show every fact of a counterexample, and not only those that the failure depends on
    #[arg(long)]
    pub all_facts: bool,
    #[command(flatten)]
    pub solving: Solving,
    #[command(flatten)]
    pub loading: Loading,
}

#[derive(clap::Args)]
pub struct Solving {
    /// The time for each whole file [default: 60, and 600 for `infer`]
    #[arg(long, value_name = "SECS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// The number of threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    pub jobs: Option<u16>,
    /// Vary the solver's choices, and the runs of a simulation
    #[arg(long, value_name = "N", env = "INDUCT_SEED", default_value_t = 0)]
    pub seed: u32,
    /// Neither read nor write the cache of proofs
    #[arg(long)]
    pub no_cache: bool,
}

#[derive(clap::Args)]
pub struct Loading {
    /// Also look for Ivy's includes, and for TLA+ modules, here
    #[arg(short = 'I', long = "include", value_name = "DIR")]
    pub include: Vec<PathBuf>,
    /// Take only this Ivy isolate, and trust the others
    #[arg(long, value_name = "NAME")]
    pub isolate: Option<String>,
    /// Take only this TLA+ theorem, and prove what it needs of the earlier ones
    #[arg(long, value_name = "NAME_OR_LINE", conflicts_with = "config")]
    pub theorem: Option<String>,
    /// TLC's .cfg for a TLA+ module [default: the one beside it]
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Try this definition of a TLA+ module first, as the inductive invariant
    #[arg(long, value_name = "NAME")]
    pub invariant: Vec<String>,
    /// Leave out claims that cannot be checked; the file is then never proved
    #[arg(long)]
    pub skip_unsupported: bool,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or_else(|| "expected a positive number of seconds".to_owned())
}

fn scope(text: &str) -> Result<(String, usize), String> {
    let parsed = text.rsplit_once('=').and_then(|(sort, size)| Some((sort.to_owned(), size.parse().ok()?)));
    parsed.ok_or_else(|| "expected a sort and a size, as in node=5".to_owned())
}

fn shard(text: &str) -> Result<(usize, usize), String> {
    let parsed = text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
    parsed
        .filter(|(index, count)| (1..=*count).contains(index))
        .ok_or_else(|| "expected K/N with K from 1 to N".to_owned())
}

impl Loading {
    pub fn loader(&self) -> induct::Loader {
        let loader = self.include.iter().fold(induct::Loader::new(), induct::Loader::include);
        let loader = self.theorem.iter().fold(loader, induct::Loader::theorem);
        let loader = self.config.iter().fold(loader, induct::Loader::config);
        let loader = self.invariant.iter().fold(loader, induct::Loader::invariant);
        self.isolate.iter().fold(loader, induct::Loader::isolate).skip_unsupported(self.skip_unsupported)
    }
}

impl Solving {
    pub fn options(&self) -> induct::Options {
        let directory =
            std::env::var_os("INDUCT_CACHE_DIR").map(PathBuf::from).or_else(|| Some(dirs::cache_dir()?.join("induct")));
        let options =
            directory.filter(|_| !self.no_cache).into_iter().fold(induct::Options::new(), induct::Options::cache);
        let options = self.timeout.into_iter().fold(options, induct::Options::timeout);
        self.jobs.into_iter().map(usize::from).fold(options, induct::Options::jobs).seed(self.seed)
    }
}

impl Common {
    pub fn timeout_or(&self, usual: Duration) -> Duration {
        self.solving.timeout.unwrap_or(usual)
    }

    pub fn options(&self) -> induct::Options {
        self.solving.options().deny_warnings(self.deny_warnings)
    }
}

impl Part {
    pub fn narrow(&self, options: induct::Options) -> induct::Options {
        let options = self.only.iter().fold(options, induct::Options::only);
        self.scope.iter().fold(options, |options, (sort, size)| options.scope(sort, *size))
    }
}
