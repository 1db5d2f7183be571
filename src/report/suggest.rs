//! Finds the name that a user probably meant.

/// Longer names are only matched regardless of case, because edit distance is quadratic.
const LONGEST_COMPARED: usize = 64;

/// The candidate closest to `name`, if one is close enough to be a slip. Letter case costs nothing.
pub(crate) fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.to_lowercase();
    let allowed = if name.len() > LONGEST_COMPARED { 0 } else { (name.chars().count() / 3).min(3) };
    let distance = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        if allowed == 0 { usize::from(candidate != name) } else { strsim::osa_distance(&name, &candidate) }
    };
    // Each edit brings in or takes out at most one letter, which rules most names out at little cost.
    let ours = letters(&name);
    let may_be_close =
        |theirs: u64| (ours & !theirs).count_ones().max((theirs & !ours).count_ones()) as usize <= allowed;
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= allowed + 2)
        .filter(|candidate| !candidate.is_ascii() || !name.is_ascii() || may_be_close(letters(candidate)))
        .map(|candidate| (distance(candidate), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// The set of letters in ASCII text, regardless of case. Some share a bit.
fn letters(text: &str) -> u64 {
    text.bytes().fold(0, |set, byte| set | 1 << (byte.to_ascii_uppercase() % 64))
}

/// The first that `find` knows of `name` and the texts one slip away from it: a character left out, two swapped, or
/// a plain one added or typed for another.
pub(crate) fn find_slip<T>(name: &str, find: impl Fn(&str) -> Option<T>) -> Option<T> {
    const PLAIN: &str = "abcdefghijklmnopqrstuvwxyz0123456789_ .-";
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
                PLAIN.split_inclusive(|_| true).find_map(|other| {
                    attempt([before, other, here, after]).or_else(|| attempt([before, other, "", after]))
                })
            })
        })
    })
}
