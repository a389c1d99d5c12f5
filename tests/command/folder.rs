//! Running the command among files of its own.

use std::fs;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};

use tempfile::TempDir;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_switchback");

/// A folder to run the command in.
pub struct Folder(TempDir);

impl Folder {
    pub fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, bytes)| fs::write(folder.path(name), bytes).unwrap());
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, args: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command.current_dir(&self.0).args(args.split_whitespace());
        command
    }

    pub fn spawn(&self, args: &str) -> Child {
        self.command(args)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    }

    /// Runs a shell script in which `switchback` is the command.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Command {
        let programs = std::path::Path::new(PROGRAM).parent().unwrap();
        let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
        let mut shell = Command::new("sh");
        shell.current_dir(&self.0).env("PATH", path).args(["-c", script]);
        shell
    }

    /// Runs a script, which must end with `status` and say `words`, or nothing if there are none.
    #[cfg(unix)]
    pub fn script(&self, script: &str, status: i32, words: &str) {
        let output = self.shell(script).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        let says_it = message.contains(words) && message.is_empty() == words.is_empty();
        assert!(output.status.code() == Some(status) && says_it, "{script}: {output:?}");
    }

    /// Runs the command, which must succeed in silence, and returns its output.
    pub fn run(&self, args: &str) -> Vec<u8> {
        let Output { status, stdout, stderr } = self.command(args).output().unwrap();
        assert_eq!(
            (status.code(), String::from_utf8_lossy(&stderr)),
            (Some(0), "".into()),
            "{args}"
        );
        stdout
    }

    /// Runs the command, which must fail with `status` and say `words`, and returns its output.
    pub fn fail(&self, args: &str, status: i32, words: &str) -> Vec<u8> {
        let output = self.command(args).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(status) && message.contains(words),
            "{args}: {message}"
        );
        output.stdout
    }
}
