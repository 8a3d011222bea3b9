pub(crate) struct Sample;
pub(crate) const SAMPLES: [Sample; 0] = [];
