//! Finds the name that a user probably meant.

/// The longest name, in bytes, that is checked for typos. Edit distance takes quadratic time, so a longer name only
/// matches a candidate that differs from it in letter case.
const LONGEST_COMPARED: usize = 64;

/// Returns the candidate closest to `name`, if one is close enough for `name` to be a typo of it. A difference in
/// letter case does not count as an edit.
pub(crate) fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.to_lowercase();
    let max_edits = if name.len() > LONGEST_COMPARED { 0 } else { (name.chars().count() / 3).min(3) };
    let distance = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        if max_edits == 0 { usize::from(candidate != name) } else { strsim::osa_distance(&name, &candidate) }
    };
    // Each edit adds at most one letter to the set of letters and removes at most one. So comparing the sets rules out
    // most candidates at little cost.
    let ours = letter_set(&name);
    let may_be_close =
        |theirs: u64| (ours & !theirs).count_ones().max((theirs & !ours).count_ones()) as usize <= max_edits;
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= max_edits + 2)
        .filter(|candidate| !candidate.is_ascii() || !name.is_ascii() || may_be_close(letter_set(candidate)))
        .map(|candidate| (distance(candidate), candidate))
        .filter(|&(distance, _)| distance <= max_edits)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// The characters of an ASCII text as a bit set, regardless of case. Some characters share a bit.
fn letter_set(text: &str) -> u64 {
    text.bytes().fold(0, |set, byte| set | 1 << (byte.to_ascii_uppercase() % 64))
}

/// Looks up `name` with `find`, and then each text that is one typo away from it. Returns the first hit.
///
/// A typo is a character left out, two neighbours swapped, or one of `COMMON_CHARACTERS` added or put in the place of
/// another.
pub(crate) fn find_with_typo<T>(name: &str, find: impl Fn(&str) -> Option<T>) -> Option<T> {
    const COMMON_CHARACTERS: &str = "abcdefghijklmnopqrstuvwxyz0123456789_ .-";
    let mut text = String::new();
    let mut attempt = |parts: [&str; 4]| {
        text.clear();
        text.extend(parts);
        find(&text)
    };
    let cuts =
        (0..=name.len()).rev().filter(|&at| name.len() <= LONGEST_COMPARED && name.is_char_boundary(at));
    let mut cuts = cuts.map(|at| {
        let (before, rest) = name.split_at(at);
        let (here, after) = rest.split_at(rest.ceil_char_boundary(1));
        (before, here, after)
    });
    find(name).or_else(|| {
        cuts.find_map(|(before, here, after)| {
            let (next, rest) = after.split_at(after.ceil_char_boundary(1));
            attempt([before, "", "", after]).or_else(|| attempt([before, next, here, rest])).or_else(|| {
                COMMON_CHARACTERS.split_inclusive(|_| true).find_map(|other| {
                    attempt([before, other, here, after]).or_else(|| attempt([before, other, "", after]))
                })
            })
        })
    })
}
