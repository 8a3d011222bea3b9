//! Narrows mappings without views to some that have none together, and do once any is dropped.

use crate::support::{Budget, Stopped};
use crate::syntax::Mode;
use crate::synthesis::{Group, MappingId, Solvers};

pub(super) struct Shrinker<'a> {
    pub group: &'a Group,
    pub solvers: &'a mut Solvers,
    pub budget: &'a Budget,
}

impl Shrinker<'_> {
    /// What cannot be decided counts as having views, so that a conflict is always a certain one.
    pub(super) fn has_views(&mut self, mappings: &[MappingId]) -> Result<bool, Stopped> {
        Ok(self.solvers.verdict(&self.group.part(mappings), self.budget)? != Some(false))
    }

    /// A single mapping is the easiest conflict to read, and one about soundness the next.
    pub(super) fn simplest(&mut self, mappings: &[MappingId]) -> Result<Vec<MappingId>, Stopped> {
        let mut candidates = mappings.to_vec();
        if self.group.setting.mode == Mode::Exact {
            let mut sound =
                Shrinker { group: &self.group.sound(), solvers: self.solvers, budget: self.budget };
            if !sound.has_views(mappings)? {
                candidates = sound.simplest(mappings)?;
            }
        }
        for &mapping in &candidates {
            if !self.has_views(&[mapping])? {
                return Ok(vec![mapping]);
            }
        }
        self.shrink(&mut Vec::new(), &candidates)
    }

    /// Junker's QuickXplain: the fewest `candidates` that leave `kept` without views, by halving.
    /// `kept` must have views, and have none together with all the candidates.
    pub(super) fn shrink(
        &mut self,
        kept: &mut Vec<MappingId>,
        candidates: &[MappingId],
    ) -> Result<Vec<MappingId>, Stopped> {
        if candidates.len() <= 1 {
            return Ok(candidates.to_vec());
        }
        let (first, second) = candidates.split_at(candidates.len() / 2);
        let from_second = self.shrink_beside(kept, first, second)?;
        let from_first = self.shrink_beside(kept, &from_second, first)?;
        Ok([from_first, from_second].concat())
    }

    fn shrink_beside(
        &mut self,
        kept: &mut Vec<MappingId>,
        added: &[MappingId],
        candidates: &[MappingId],
    ) -> Result<Vec<MappingId>, Stopped> {
        kept.extend(added);
        let needed = if added.is_empty() || self.has_views(kept)? {
            self.shrink(kept, candidates)?
        } else {
            Vec::new()
        };
        kept.truncate(kept.len() - added.len());
        Ok(needed)
    }
}
