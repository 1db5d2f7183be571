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
