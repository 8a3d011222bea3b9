//! Questions about views that do exist.

use super::argument::Rejection;
use super::narrator::argue;
use super::wording::{sentences, verdict};
use crate::automata::{Nfa, word_outside};
use crate::explain::Names;
use crate::explain::phrases::origins;
use crate::explain::why::sentence::Sentence;
use crate::explain::why::shrink::Shrinker;
use crate::support::{Budget, Shared, Stopped};
use crate::syntax::{Bounds, Path, Symbol, ViewLanguage, Word};
use crate::synthesis::paths::{Group, Mapping, View, Views, rejected};
use crate::synthesis::{self, Degeneracy, MappingId, Solvers};

/// Why the symbol's view in a maximal solution lacks `word`. `views` includes the pins.
pub(crate) fn why_not(
    group: &Group,
    names: &Names,
    views: &Views,
    (symbol, word): (&Symbol, &Word),
    budget: &Budget,
) -> Result<Vec<Sentence>, Stopped> {
    let plain = |text: String| Ok(vec![Sentence::plain("answer", text)]);
    if views[symbol].nfa.accepts(word) {
        return plain(format!("It is: the view of `{symbol}` holds `{word}`."));
    }
    if word_outside(&Nfa::compile(&Path::word(word), budget)?, &views[symbol].nfa, budget)?
        .is_none()
    {
        return plain(format!(
            "It needs no place of its own: a word of the view of `{symbol}` folds onto `{word}`."
        ));
    }
    if group.setting.language == ViewLanguage::Rpq && word.iter().any(Symbol::is_inverse) {
        return plain("Under `views rpq`, no view has an inverse.".to_owned());
    }
    if word.is_empty() && group.setting.degeneracy == Degeneracy::Forbidden {
        return plain("The option proper forbids the empty word.".to_owned());
    }
    // With the word alone the reason is simplest; only failing that does it need the view's others.
    for path in
        [Path::word(word), Path::union([Path::clone(&views[symbol].path), Path::word(word)])]
    {
        let mut tried = views.clone();
        tried.insert(symbol.clone(), View::compile(Shared::new(path), budget)?);
        for id in names.in_order() {
            let mapping = group.mapping(id);
            let Some(unfolding) = rejected(mapping, &tried, budget)? else { continue };
            let (source, target) = (unfolding.named(), unfolding.target_text());
            let parts = if unfolding.parts.len() > 1 {
                format!(" (with {})", origins(&unfolding, None))
            } else {
                String::new()
            };
            let rejection = Rejection::new(unfolding, &mapping.target.nfa);
            let text = format!(
                "The {source} of {} would then unfold to `{target}`{parts}, and {}.",
                names.of(id),
                verdict(&rejection, "its")
            );
            return Ok(vec![Sentence::plain("rejected", text).showing(id, &rejection.unfolding)]);
        }
    }
    plain(format!(
        "Nothing in this group stands against it: `{symbol}` could hold `{word}` and stay sound."
    ))
}

/// Why the symbol's view in a maximal solution is empty. `views` includes the pins.
pub(crate) fn why_empty(
    group: &Group,
    names: &Names,
    views: &Views,
    symbol: &Symbol,
    alphabet: &[Symbol],
    solvers: &mut Solvers,
    budget: &Budget,
) -> Result<Vec<Sentence>, Stopped> {
    if alphabet.is_empty() && group.setting.degeneracy == Degeneracy::Forbidden {
        return Ok(vec![Sentence::plain("answer", "There is no target symbol to make a word of.")]);
    }
    let anything = Path::union(alphabet.iter().cloned().map(Path::Symbol)).repeat(Bounds::STAR);
    let mut demanding = group.sound();
    let demand =
        synthesis::Mapping { source: Path::Symbol(symbol.clone()).into(), target: anything.into() };
    demanding.mappings.push(Mapping::compile(&demand, budget)?);
    let (demand, all) =
        (MappingId::new(group.mappings.len()), group.mapping_ids().collect::<Vec<_>>());

    let is_avoidable = Shrinker { group: &demanding.written(), solvers, budget }
        .has_views(&[&all[..], &[demand]].concat())?;
    if is_avoidable {
        demanding.pins = views
            .iter()
            .filter(|(other, _)| *other != symbol)
            .map(|(other, view)| (other.clone(), view.clone()))
            .collect();
        demanding.symbols = vec![symbol.clone()];
    }
    let ids = Shrinker { group: &demanding.written(), solvers, budget }
        .shrink(&mut vec![demand], &all)?;
    let argument = argue(
        &demanding.part(&ids).within(alphabet),
        &ids,
        Some(symbol),
        alphabet,
        &mut solvers.paths,
        budget,
    )?;
    let opening = match is_avoidable {
        true => format!(
            "Other sound views give `{symbol}` words, but these leave it no room. Suppose that it \
             had a word beside them."
        ),
        false => format!("It is empty in every solution. Suppose that `{symbol}` had a word."),
    };
    Ok([Sentence::plain("answer", opening)]
        .into_iter()
        .chain(sentences(&argument, names))
        .collect())
}
