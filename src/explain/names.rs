use crate::synthesis::MappingId;

/// What the file calls each mapping of a group, and the order in which it has them.
#[derive(Clone, Debug)]
pub(crate) struct Names(Vec<(usize, String)>);

impl Names {
    /// For each mapping, its position in the file and its name.
    pub(crate) fn new(names: Vec<(usize, String)>) -> Self {
        Self(names)
    }

    pub(crate) fn of(&self, mapping: MappingId) -> &str {
        &self.0[mapping.index()].1
    }

    pub(crate) fn in_order(&self) -> impl Iterator<Item = MappingId> + use<> {
        let mut mappings: Vec<_> = (0..self.0.len()).map(MappingId::new).collect();
        mappings.sort_by_key(|mapping| self.0[mapping.index()].0);
        mappings.into_iter()
    }
}
