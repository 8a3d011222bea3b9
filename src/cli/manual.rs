//! `viewsmith completions` and `viewsmith man`, both made from the arguments' own help.

use clap::{Command, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;
use itertools::Itertools;

use super::arguments::Arguments;
use super::{Status, print};

pub(super) fn completions(shell: Shell) -> anyhow::Result<Status> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "viewsmith", &mut script);
    print(String::from_utf8(script)?.trim_end()).map(|_| Status::Yes)
}

/// One page, with a section for each command.
pub(super) fn man() -> anyhow::Result<Status> {
    let mut program = Arguments::command().disable_help_subcommand(true);
    program.build();
    let (whole, mut page) = (Man::new(program.clone()), Vec::new());
    whole.render_title(&mut page)?;
    whole.render_name_section(&mut page)?;
    let mut page = String::from_utf8(page)? + &sections(&program)?;
    for command in program.get_subcommands() {
        let (name, about) =
            (command.get_name().to_uppercase(), command.get_about().unwrap_or_default());
        page += &format!(
            ".SH \"VIEWSMITH {name}\"\n{about}\n{}",
            sections(command)?.replace(".SH ", ".SS ")
        );
    }
    // Plain groff reads only ASCII.
    let escaped = |own: char| {
        if own.is_ascii() { own.to_string() } else { format!("\\[u{:04X}]", u32::from(own)) }
    };
    print(&page.trim_end().chars().map(escaped).collect::<String>()).map(|_| Status::Yes)
}

fn sections(command: &Command) -> anyhow::Result<String> {
    let mut options = Vec::new();
    Man::new(command.clone()).render_options_section(&mut options)?;
    let usage = command.clone().render_usage().to_string().replace("Usage: ", "");
    let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let examples = help.split_once('\n').unwrap_or_default().1;
    Ok(unfilled("SYNOPSIS", &usage)
        + &String::from_utf8(options)?
        + &unfilled("EXAMPLES", examples))
}

/// A section in which each line stays a line.
fn unfilled(heading: &str, text: &str) -> String {
    let lines = text.lines().map(str::trim_start).join("\n");
    format!(".SH {heading}\n.nf\n{}\n.fi\n", lines.replace('-', "\\-").replace('\'', "\\(aq"))
}
