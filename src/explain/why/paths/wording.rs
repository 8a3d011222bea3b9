//! Reasons as sentences.

use itertools::Itertools;

use super::argument::{Allowance, Failure, Language, Reason, Rejection, SourceWord, Tally};
use crate::explain::Names;
use crate::explain::phrases::{lower_first, origins, quoted, upper_first};
use crate::explain::why::sentence::{Sentence, shorten};
use crate::support::{counted, list, ordinal};
use crate::syntax::{Symbol, Word};
use crate::synthesis::MappingId;

/// A longer language is described by its first words.
const LONGEST_PATH: usize = 14;

pub(crate) fn sentences(argument: &[Reason], names: &Names) -> Vec<Sentence> {
    let mut sentences = Writer { names }.reasons(argument);
    shorten(&mut sentences);
    sentences
}

struct Writer<'a> {
    names: &'a Names,
}

impl Writer<'_> {
    fn reasons(&self, reasons: &[Reason]) -> Vec<Sentence> {
        let mut sentences: Vec<Sentence> = Vec::new();
        let mut obvious: Vec<(MappingId, Sentence)> = Vec::new();
        let runs = reasons.chunk_by(|one, other| match (one, other) {
            (Reason::Needed(one, _), Reason::Needed(other, _)) => one == other,
            _ => false,
        });
        let mut done = 0;
        for run in runs {
            done += run.len();
            let Reason::Needed(mapping, _) = run[0] else {
                let mut sentence = self.reason(&run[0], !sentences.is_empty());
                let own = obvious.extract_if(.., |(mapping, _)| {
                    sentence.witness.mapping == Some(*mapping) && !sentence.is_open
                });
                let own = own.map(|(_, sentence)| sentence).collect_vec();
                sentence.detail.extend(own);
                sentences.push(sentence);
                continue;
            };
            let symbols = run
                .iter()
                .filter_map(|reason| {
                    if let Reason::Needed(_, symbol) = reason { Some(symbol) } else { None }
                })
                .collect_vec();
            let needs = if symbols.len() == 1 { "it" } else { "them" };
            let text = format!(
                "{} cannot be empty: the source of {} has no word without {needs}.",
                quoted(&symbols, "and"),
                self.names.of(mapping)
            );
            let sentence = Sentence::plain("needed", text).about(mapping, symbols.first().copied());
            // Where the mapping goes on to speak of a word with these symbols, a reader takes this
            // for granted.
            let goes_on = |later: &Reason| {
                later.source_words().iter().any(|(other, word)| {
                    *other == mapping && symbols.iter().all(|symbol| word.contains(symbol))
                })
            };
            let is_after_emptying = reasons[..done].iter().any(empties);
            if reasons[done..].iter().any(goes_on) && !is_after_emptying {
                obvious.push((mapping, sentence));
            } else {
                sentences.push(sentence);
            }
        }
        sentences
    }

    fn reason(&self, reason: &Reason, follows: bool) -> Sentence {
        let but = |text: String| if follows { format!("But {}", lower_first(&text)) } else { text };
        match reason {
            Reason::EmptyTarget(mapping) => {
                let text = format!(
                    "The target of {} has no word at all, and its source must unfold to at least \
                     one.",
                    self.names.of(*mapping)
                );
                Sentence::plain("empty-target", text).about(*mapping, None)
            }
            Reason::Fixed(mapping, rejection) => self.fixed(*mapping, rejection),
            Reason::NoWord(mapping, symbols) => {
                let text = match &symbols[..] {
                    [] => format!(
                        "The source of {} has no word at all, whatever the views are.",
                        self.names.of(*mapping)
                    ),
                    _ => but(format!(
                        "Every source word of {} needs the empty view of {}, so none unfolds to a \
                         word.",
                        self.names.of(*mapping),
                        quoted(symbols, "or")
                    )),
                };
                Sentence::plain("no-word", text).about(*mapping, None)
            }
            Reason::NoGraph(mapping) => {
                let text = format!(
                    "The source of {} is left without an answer: in each rule an atom has no \
                     word, or the empty word would make two constants one node.",
                    self.names.of(*mapping)
                );
                Sentence::plain("no-word", but(text)).about(*mapping, None)
            }
            Reason::Needed(..) => Sentence::default(),
            Reason::Allows(allowance) => self.allows(allowance),
            Reason::Fails { word, symbol, cases, is_needed, is_narrowed } => {
                let opening = if follows && *is_needed { "But no" } else { "No" };
                let mut sentence = self.fails(word, symbol, cases, opening, *is_narrowed);
                if !is_needed {
                    sentence.text += &format!(" So `{symbol}` must be empty.");
                }
                sentence
            }
            Reason::Counts { word, tally, emptied } => {
                let text = self.counts(word, tally);
                let text = emptied
                    .iter()
                    .fold(text, |text, symbol| format!("{text} So `{symbol}` must be empty."));
                Sentence::plain("counts", text).citing(word, emptied.as_ref())
            }
            Reason::Split(symbol, cases) => self.split(symbol, cases),

            Reason::Unmet(words) => self.unmet(words),
            Reason::Unfinished => Sentence::unfinished(),
        }
    }

    fn unmet(&self, words: &[(MappingId, Word)]) -> Sentence {
        let named =
            words.iter().map(|(mapping, word)| format!("`{word}` of {}", self.names.of(*mapping)));
        let which = if words.len() == 1 { "the source word" } else { "one of the source words" };
        let text = format!(
            "The classes are too many to go through. The factor method has tried every way to \
             share a run of the target among the views' words, and {which} {} always unfolds to a \
             word that is rejected.",
            list(named, "and")
        );
        Sentence::plain("unmet", text)
    }

    /// `the source word … of …`, with the words that its pinned symbols stand for.
    fn source_word(&self, SourceWord { mapping, pinned }: &SourceWord) -> String {
        let parts = origins(pinned, None);
        let pins = if parts.is_empty() { String::new() } else { format!(" (with {parts})") };
        format!("the {} of {}{pins}", pinned.named(), self.names.of(*mapping))
    }

    fn fixed(&self, mapping: MappingId, rejection: &Rejection) -> Sentence {
        let (name, unfolding) = (self.names.of(mapping), &rejection.unfolding);
        let (source, target) = (unfolding.named(), unfolding.target_text());
        let text = if unfolding.parts.is_empty() && unfolding.shape.is_none() {
            format!(
                "The source of {name} holds the empty word, whatever the views are, and its \
                 target does not."
            )
        } else if unfolding.source_text() == target {
            format!(
                "The {source} of {name} has only target symbols, so no view can change it, and {}.",
                verdict(rejection, "its")
            )
        } else if unfolding.parts.len() == 1 {
            format!(
                "The {source} of {name} unfolds to `{target}`, and {}.",
                verdict(rejection, "its")
            )
        } else {
            format!(
                "The {source} of {name} unfolds to `{target}` (with {}), and {}.",
                origins(unfolding, None),
                verdict(rejection, "its")
            )
        };
        Sentence::plain("fixed-word", text).showing(mapping, unfolding)
    }

    fn allows(&self, allowance: &Allowance) -> Sentence {
        let Allowance { word, symbol, allowed, before, left, is_needed } = allowance;
        let is_alone = word.pinned.parts.len() == 1;
        let who = if is_alone {
            format!("Mapping {}", self.names.of(word.mapping))
        } else {
            upper_first(&self.source_word(word))
        };
        let leaves = |language: &Language| match &language.words[..] {
            [only] => format!("{who} leaves `{symbol}` only one word: `{only}`."),
            _ => format!("{who} allows `{symbol}` only {}.", describe(language)),
        };
        let text = match left {
            Some(left)
                if left.path == allowed.path || allowed.path.occurrences() > LONGEST_PATH =>
            {
                leaves(left)
            }
            Some(left) => format!("{} Together, that leaves {}.", leaves(allowed), describe(left)),
            None => {
                let earlier = if before.path.occurrences() > LONGEST_PATH {
                    "what was left for it".to_owned()
                } else {
                    format!("`{}`", before.path)
                };
                let ending = if *is_needed {
                    format!("nothing is left for `{symbol}`")
                } else {
                    format!("`{symbol}` must be empty")
                };
                format!("{} That shares no word with {earlier}, so {ending}.", leaves(allowed))
            }
        };
        Sentence::plain("allows", text).citing(word, Some(symbol)).with_words(Some(allowed))
    }

    fn fails(
        &self,
        word: &SourceWord,
        symbol: &Symbol,
        cases: &[Failure],
        opening: &str,
        is_narrowed: bool,
    ) -> Sentence {
        let example = |failure: &Failure| {
            let others = origins(&failure.example.unfolding, Some(symbol));
            let others =
                if others.is_empty() { String::new() } else { format!(" (with {others})") };
            format!("`{}`{others}", failure.example.unfolding.target_text())
        };
        let source = format!("the {} of {}", word.pinned.named(), self.names.of(word.mapping));
        let has_others = cases.iter().any(|case| {
            case.example
                .unfolding
                .parts
                .iter()
                .zip(&word.pinned.parts)
                .any(|(now, before)| now.0.base() != *symbol && now != before)
        });
        if let [only] = cases
            && only.words.words.len() == 1
        {
            let how = if has_others {
                "is rejected however it unfolds. For example it gives"
            } else {
                "unfolds to"
            };
            let text = format!(
                "Then {source} {how} {}, and {}.",
                example(only),
                verdict(&only.example, "its")
            );
            return Sentence::plain("rejected", text)
                .about(word.mapping, Some(symbol))
                .showing(word.mapping, &only.example.unfolding);
        }
        let case = |(index, failure): (usize, &Failure)| {
            let first = failure
                .example
                .unfolding
                .parts
                .iter()
                .find(|(other, _)| other.base() == *symbol)
                .map_or(Word::default(), |(other, word)| {
                    if other.is_inverse() { word.inverse() } else { word.clone() }
                });
            let opening = match &failure.words.words[..] {
                [_] => format!("With `{symbol} = {first}` it gives"),
                _ if cases.len() == 1 => format!("For example `{first}` gives"),
                _ if index + 1 == cases.len() => {
                    format!("Every other word fails too: `{first}` gives")
                }
                _ if failure.words.path.occurrences() > LONGEST_PATH / 2 => {
                    format!("Words like `{first}` fail: that gives")
                }
                _ => format!("Every word of `{}` fails: `{first}` gives", failure.words.path),
            };
            let text = format!(
                "{opening} {}, and {}.",
                example(failure),
                verdict(&failure.example, "the")
            );
            Sentence::plain("rejected", text)
                .about(word.mapping, Some(symbol))
                .showing(word.mapping, &failure.example.unfolding)
                .with_words(Some(&failure.words))
        };
        let text = match (is_narrowed, has_others) {
            (false, false) => format!("{opening} word of `{symbol}` fits {source}."),
            (false, true) => format!(
                "{opening} word of `{symbol}` fits {source}, whatever the other views hold."
            ),
            (true, false) => format!("{opening} word that is left for `{symbol}` fits {source}."),
            (true, true) => format!(
                "{opening} word that is left for `{symbol}` fits {source}, beside any that are \
                 left for the others."
            ),
        };
        Sentence::plain("fails", text)
            .citing(word, Some(symbol))
            .over(cases.iter().enumerate().map(case).collect())
    }

    fn counts(&self, word: &SourceWord, tally: &Tally) -> String {
        let source = upper_first(&self.source_word(word));
        match tally {
            Tally::TooLong { least, longest, is_proper } => {
                let target = if *longest == 0 {
                    "its target has only the empty word".to_owned()
                } else {
                    format!("no word of its target has more than {longest}")
                };
                let source = if *is_proper {
                    format!("Under proper, {}", lower_first(&source))
                } else {
                    source
                };
                format!("{source} unfolds to at least {}, and {target}.", counted(*least, "letter"))
            }
            Tally::Residue { letter, modulus, residue } => {
                let count = match (modulus, residue) {
                    (2, 0) => "an even number of".to_owned(),
                    (2, _) => "an odd number of".to_owned(),
                    (_, 0) => format!("a multiple of {modulus}"),
                    _ => format!("{residue} more than a multiple of {modulus}"),
                };
                let what = letter.as_ref().map_or(format!("{count} letters"), |letter| {
                    format!("`{letter}` {count} times")
                });
                format!(
                    "Take one word from each view, and use it wherever its symbol stands. Then {} \
                     unfolds to a word that has {what}, and no word of its target does.",
                    lower_first(&source)
                )
            }
        }
    }

    fn split(&self, symbol: &Symbol, cases: &[(Option<Language>, Vec<Reason>)]) -> Sentence {
        let is_about_emptiness = cases.iter().any(|(words, _)| words.is_none());
        let case = |(words, reasons): &(Option<Language>, Vec<Reason>)| {
            let text = match words {
                None => format!("If `{symbol}` is empty:"),
                Some(_) if is_about_emptiness => format!("If `{symbol}` has a word:"),
                Some(words) if words.words.len() == 1 => {
                    format!("If `{symbol}` holds {}:", describe(words))
                }
                Some(words) if words.path.occurrences() > LONGEST_PATH => {
                    format!("If `{symbol}` holds a word like `{}`:", words.words[0])
                }
                Some(words) => format!("If `{symbol}` holds a word of `{}`:", words.path),
            };
            Sentence::plain("case", text).with_words(words.as_ref()).over(self.reasons(reasons))
        };
        let mut sentence = Sentence::plain(
            "split",
            format!("That leaves {} for `{symbol}`, and each fails.", counted(cases.len(), "case")),
        );
        sentence.witness.symbol = Some(symbol.clone());
        sentence.over(cases.iter().map(case).collect())
    }
}

/// Whether the reason finds a view to be empty.
fn empties(reason: &Reason) -> bool {
    matches!(
        reason,
        Reason::Fails { .. } | Reason::Counts { .. } | Reason::Allows(Allowance { left: None, .. })
    )
}

fn describe(language: &Language) -> String {
    match &language.words[..] {
        [only] => format!("`{only}`"),
        words if language.path.occurrences() > LONGEST_PATH => {
            format!("words such as {}", quoted(words, "and"))
        }
        _ => format!("words of `{}`", language.path),
    }
}

/// Where the target gives up. `whose` is the word before "target".
pub(super) fn verdict(rejection: &Rejection, whose: &str) -> String {
    if rejection.unfolding.shape.is_some() {
        return format!("{whose} target does not give the answer there");
    }
    let word = rejection.unfolding.target_word();
    let wanted = match &rejection.wanted[..] {
        [] => "to end".to_owned(),
        symbols if symbols.len() > 3 => "another symbol".to_owned(),
        symbols => quoted(symbols, "or"),
    };
    match rejection.stuck_at {
        Some(0) => format!("no word of {whose} target starts with `{}`", word[0]),
        Some(index) => format!(
            "{whose} target rejects that at the {} letter, where it wants {wanted}",
            ordinal(index)
        ),
        None if word.is_empty() => format!("{whose} target does not hold the empty word"),
        None => format!("{whose} target needs more letters than that"),
    }
}
