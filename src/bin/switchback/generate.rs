//! The manual page and shell completions, from the definition of the arguments.

use clap::CommandFactory;
use clap_complete::Shell;

use crate::args::{Args, Generated};

pub fn text(what: Generated) -> Vec<u8> {
    let (mut command, mut text) = (Args::command(), Vec::new());
    let shell = match what {
        Generated::Man => {
            clap_mangen::Man::new(command).render(&mut text).expect("a vector takes any text");
            return text;
        }
        Generated::Bash => Shell::Bash,
        Generated::Zsh => Shell::Zsh,
        Generated::Fish => Shell::Fish,
        Generated::Elvish => Shell::Elvish,
        Generated::Powershell => Shell::PowerShell,
    };
    let name = command.get_name().to_owned();
    clap_complete::generate(shell, &mut command, name, &mut text);
    text
}
