use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub const INDUCT: &str = env!("CARGO_BIN_EXE_induct");

pub const LOCK: &str = include_str!("../../../../tests/fixtures/lock.pyv");
pub const LEMMA: &str = "invariant [taken] holds(N) -> !free\n";

/// One true theorem, and a false one whose only counterexamples are infinite.
pub const UNDECIDABLE: &str = "sort t
immutable function next(t): t
immutable constant zero: t
zerostate theorem [easy] next(X) = zero -> zero = next(X)
zerostate theorem [endless] (forall X, Y. next(X) = next(Y) -> X = Y) -> exists X. next(X) = zero
";

pub fn spec(name: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../specs").join(name)).unwrap()
}

/// A directory to work in, with a cache and a place for sessions of its own.
pub struct Desk(tempfile::TempDir);

#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Desk {
    pub fn with(name: &str, content: impl AsRef<[u8]>) -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.write(name, content);
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn program(&self, program: &str, args: &[&str]) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).args(args).env("INDUCT", INDUCT);
        command.env("INDUCT_CACHE_DIR", self.path("cache")).env("INDUCT_STATE_DIR", self.path("state"));
        command.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE").env_remove("RUST_LOG");
        command
    }

    pub fn run(&self, args: &[&str]) -> Run {
        self.program(INDUCT, args).output().unwrap().into()
    }

    /// Runs a line in which `$INDUCT` is the command.
    pub fn shell(&self, line: &str) -> Run {
        self.program("bash", &["-c", line]).output().unwrap().into()
    }
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { status: output.status.code(), out, err }
    }
}

impl Run {
    #[track_caller]
    pub fn expect(self, status: i32, text: &str) -> Self {
        let says = self.out.contains(text) || self.err.contains(text);
        assert!(
            self.status == Some(status) && says && !self.err.contains("panicked"),
            "{:?}\n{:.3000}{:.3000}",
            self.status,
            self.out,
            self.err
        );
        self
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap()
    }
}

pub fn interrupt(child: &std::process::Child) {
    assert!(Command::new("bash").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
}
