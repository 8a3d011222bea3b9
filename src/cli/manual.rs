//! `viewsmith completions` and `viewsmith man`, both made from the arguments' own help.

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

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
    for render in [
        Man::render_title,
        Man::render_name_section,
        Man::render_synopsis_section,
        Man::render_options_section,
    ] {
        render(&whole, &mut page)?;
    }
    let mut page = String::from_utf8(page)? + &examples(&program, ".SH EXAMPLES");
    for command in program.get_subcommands() {
        let (own, mut section) = (Man::new(command.clone()), Vec::new());
        own.render_description_section(&mut section)?;
        own.render_synopsis_section(&mut section)?;
        own.render_options_section(&mut section)?;
        let section =
            String::from_utf8(section)?.replace(".SH DESCRIPTION", "").replace(".SH ", ".SS ");
        page += &format!(".SH \"VIEWSMITH {}\"\n{section}", command.get_name().to_uppercase());
        page += &examples(command, ".SS EXAMPLES");
    }
    print(page.trim_end()).map(|_| Status::Yes)
}

/// Unfilled, so that each keeps its line.
fn examples(command: &clap::Command, heading: &str) -> String {
    let text = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let (_, lines) = text.split_once('\n').unwrap_or_default();
    format!("{heading}\n.nf\n{}\n.fi\n", lines.replace('-', "\\-").replace('\'', "\\(aq"))
}
