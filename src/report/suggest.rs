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
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= allowed + 2)
        .map(|candidate| (distance(candidate), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}
