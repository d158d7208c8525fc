//! A least-recently-used cache in a short list.

/// Finds or makes an entry in a list of at most `capacity`, dropping the least recently used.
pub(super) fn find_or_insert<T>(
    list: &mut Vec<T>,
    capacity: usize,
    is_wanted: impl Fn(&T) -> bool,
    make: impl FnOnce() -> Option<T>,
) -> Option<&mut T> {
    if let Some(index) = list.iter().position(is_wanted) {
        list[..=index].rotate_right(1);
    } else {
        list.truncate(capacity - 1);
        list.insert(0, make()?);
    }
    list.first_mut()
}
