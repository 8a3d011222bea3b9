//! What the search and the growth of views tell an observer.

use super::{Demand, Pick};
use crate::synthesis::MappingId;

/// A change to the board, or a finding about it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Move<'a> {
    /// The mapping has a rejected word that no view has a part in.
    Unsound(MappingId),
    /// The search holds a class, to meet this demand.
    Tried(Pick, Demand<'a>),
    /// With the class, this mapping would unfold to a word that its target rejects.
    Refuted(Pick, MappingId),
    /// With the class, this mapping's target would reject, whatever the other views came to hold.
    Hopeless(Pick, MappingId),
    /// No open class can meet the demand.
    Stuck(Demand<'a>),
    /// The search takes back the class, and all that followed from it.
    Retracted(Pick),
    /// The first class would fail as the second has, from which it differs by a swap of target
    /// symbols.
    Mirrored(Pick, Pick),
    /// The search takes back every choice, to make them in a better order.
    Restarted,
    /// The held classes meet every demand.
    Captured,
    /// Growth adds the class.
    Grown(Pick),
    /// Growth cannot add the class, because of this mapping.
    Blocked(Pick, MappingId),
}
