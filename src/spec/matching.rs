//! Finds the children of a tag among the members of an object, in one pass and in any order.

use smallvec::SmallVec;

use crate::document::{EntryKind, EntryRole, Node, Path, PathFinder, PathSegment, Tree, TreeMember};
use crate::report::Diagnostic;

/// The alternative paths at which one child of a tag may be found, such as `Val` and `Value`.
#[derive(Clone, Debug)]
pub(crate) struct Spellings {
    /// The paths, none of which is empty. The child is written at the first.
    pub paths: Vec<Path>,
    /// If true, an object that has two of the paths has a repeated key, which is a fault. If false, the first of the
    /// paths that is present is read.
    pub are_synonyms: bool,
}

/// The node that was found for one child of a tag.
#[derive(Clone, Copy)]
pub(super) struct Match<'n, 's> {
    pub node: Node<'n>,
    /// The member that the path starts at.
    member: Node<'n>,
    /// The path that led to `node`.
    steps: &'s [PathSegment],
    /// The index of the path, and how inexactly its key matched. If a child has two matches, the lower rank wins.
    rank: (usize, u8),
}

/// The match for each child of a tag, in the order in which the children were added.
pub(super) type Matches<'n, 's> = SmallVec<[Option<Match<'n, 's>>; 16]>;

/// The paths of all the children of one tag, indexed for matching against keys.
#[derive(Debug, Default)]
pub(super) struct Matcher {
    children: Vec<Spellings>,
    /// For each length of a key, the paths that might start with such a key, as the index of the child and of its path.
    by_length: Vec<Vec<(usize, usize)>>,
    pub any_case: bool,
}

impl Matcher {
    pub fn add(&mut self, child: Spellings) {
        for (spelling, path) in child.paths.iter().enumerate() {
            let first = &path.steps()[0];
            self.by_length.resize(self.by_length.len().max(first.text().len() + 1), Vec::new());
            for length in first.name().len()..=first.text().len() {
                self.by_length[length].push((self.children.len(), spelling));
            }
        }
        self.children.push(child);
    }

    /// The path at which each child is written.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.children.iter().map(|child| &child.paths[0])
    }

    /// Fills `matches` with the match of each child.
    pub fn find<'n, 's>(&'s self, node: Node<'n>, matches: &mut Matches<'n, 's>) -> Result<(), Diagnostic> {
        if node.kind() != EntryKind::Object {
            *matches =
                self.children.iter().map(|child| find_without_keys(node, child)).collect::<Result<_, _>>()?;
            return Ok(());
        }
        matches.resize(self.children.len(), None);
        node.members().try_for_each(|member| self.match_member(member, matches))
    }

    /// Records `member` as the match of the children whose paths name it most exactly.
    fn match_member<'n, 's>(
        &'s self,
        member: Node<'n>,
        matches: &mut Matches<'n, 's>,
    ) -> Result<(), Diagnostic> {
        let key = if self.any_case { member.key().trim_ascii() } else { member.key() };
        let mut candidates: SmallVec<[(u8, usize, usize); 4]> = SmallVec::new();
        for &(child, spelling) in self.by_length.get(key.len()).into_iter().flatten() {
            if let Some(distance) =
                self.distance(&self.children[child].paths[spelling].steps()[0], key, member.role())
            {
                candidates.push((distance, child, spelling));
            }
        }
        let closest = candidates.iter().map(|&(distance, ..)| distance).min();
        for &(distance, child, spelling) in candidates.iter().filter(|it| Some(it.0) == closest) {
            let Spellings { paths, are_synonyms } = &self.children[child];
            let steps = paths[spelling].steps();
            let found = if steps.len() == 1 {
                Some(member)
            } else {
                PathFinder::default().find(member, &steps[1..])?
            };
            let Some(node) = found else { continue };
            let rank = if *are_synonyms { (0, 0) } else { (spelling, distance) };
            match matches[child] {
                Some(first) if first.rank == rank => return Err(member.repeated_key_fault(first.member)),
                Some(first) if first.rank < rank => {}
                _ => matches[child] = Some(Match { node, member, steps, rank }),
            }
        }
        Ok(())
    }

    /// How inexactly `step` names a member with this `key` and `role`, or `None` if it does not name it. An exact match
    /// is 0. An attribute in place of a child, or the other way round, adds 1, and another letter case adds 2.
    #[inline]
    fn distance(&self, step: &PathSegment, key: &str, role: EntryRole) -> Option<u8> {
        let extra_bytes = step.text().len().checked_sub(key.len()).filter(|&extra_bytes| extra_bytes <= 1)?;
        let name = if extra_bytes == 0 { step.text() } else { step.text().strip_prefix('@')? };
        if !name.eq_ignore_ascii_case(key) {
            return None;
        }
        let is_same_role = (extra_bytes == 0 && role != EntryRole::Attribute) || step.role() == role;
        let case = if name == key { 0 } else { self.any_case.then_some(2)? };
        Some(case + u8::from(!is_same_role))
    }

    /// Whether a member called `key` would be read as one of the children.
    pub fn claims(&self, key: &str) -> bool {
        let mut paths = self.children.iter().flat_map(|child| &child.paths);
        paths.any(
            |path| matches!(path.steps(), [step] if self.distance(step, key.trim(), EntryRole::Child).is_some()),
        )
    }

    /// Whether the tag can read `node` although it is not an object. A list can hold children by index, an element's
    /// text can be a child, and an empty element counts as an object without keys.
    pub fn reads_without_keys(&self, node: Node<'_>) -> bool {
        let mut firsts = self.paths().map(|path| &path.steps()[0]);
        match node.kind() {
            EntryKind::List => firsts.any(|step| step.index().is_some()),
            _ => {
                node.is_empty_element()
                    || (node.is_xml() && firsts.any(|step| step.role() == EntryRole::Content))
            }
        }
    }
}

/// Finds `child` in a node that is not an object, at the first of its paths that is present.
fn find_without_keys<'n, 's>(node: Node<'n>, child: &Spellings) -> Result<Option<Match<'n, 's>>, Diagnostic> {
    for path in &child.paths {
        if let Some(found) = PathFinder::default().find(node, path.steps())? {
            return Ok(Some(Match { node: found, member: node, steps: &[], rank: (0, 0) }));
        }
    }
    Ok(None)
}

/// Collects everything in `node` that none of `matches` reads.
pub(super) fn rest(node: Node<'_>, matches: &Matches<'_, '_>) -> Result<Tree, Diagnostic> {
    let readers = |member: Node<'_>| {
        let index = member.index;
        matches.iter().flatten().filter(move |found| found.member.index == index)
    };
    let mut members = Vec::new();
    for member in node.members() {
        match readers(member).next().map(|found| found.steps) {
            None => members.push(TreeMember::with_key_of(member, Tree::kept(member))),
            Some([first, _, ..]) => {
                let mut tree = Tree::copied(member);
                readers(member).for_each(|found| tree.remove(&found.steps[1..]));
                // The leftover gets the key as the path spells it, so that writing merges it with the children again.
                members.extend((!tree.is_omitted()).then(|| TreeMember::child(first.name(), tree)));
            }
            Some(_) => {}
        }
    }
    if members.len() > 1 {
        node.check_keys()?;
    }
    Ok(if members.is_empty() { Tree::omitted() } else { Tree::of_members(members) })
}
