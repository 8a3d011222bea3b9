//! What searches that may be stopped are written with.

use super::Stopped;

/// [`Iterator::any`], for a test that may be stopped.
pub(crate) fn try_any<T>(
    items: impl IntoIterator<Item = T>,
    mut test: impl FnMut(T) -> Result<bool, Stopped>,
) -> Result<bool, Stopped> {
    for item in items {
        if test(item)? {
            return Ok(true);
        }
    }
    Ok(false)
}

pub(crate) fn try_all<T>(
    items: impl IntoIterator<Item = T>,
    mut test: impl FnMut(T) -> Result<bool, Stopped>,
) -> Result<bool, Stopped> {
    Ok(!try_any(items, |item| Ok(!test(item)?))?)
}

/// One level of a recursion whose depth the input decides. The stack grows if it has to.
pub(crate) fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, level)
}
