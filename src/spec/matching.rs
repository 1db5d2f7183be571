//! Finds the children of a tag among the members of an object, in one pass and in any order.

use smallvec::SmallVec;

use crate::document::{EntryKind, EntryRole, Node, Path, PathFinder, PathSegment, Tree, TreeMember};
use crate::report::Diagnostic;

/// Where one child may stand. No path is empty, and the first is the one that is written.
#[derive(Clone, Debug)]
pub(crate) struct Spellings {
    pub paths: Vec<Path>,
    /// Whether two of the paths in one object are a repeated key. Otherwise the first that is present is read.
    pub are_synonyms: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Match<'n, 's> {
    pub node: Node<'n>,
    /// The member that the path starts at.
    member: Node<'n>,
    steps: &'s [PathSegment],
    /// Of two matches for one child, the lower counts.
    rank: (usize, u8),
}

pub(super) type Matches<'n, 's> = SmallVec<[Option<Match<'n, 's>>; 16]>;

#[derive(Debug, Default)]
pub(super) struct Matcher {
    children: Vec<Spellings>,
    /// For each length of a key, the children and their spellings that it might be.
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
        node.members().try_for_each(|member| self.place(member, matches))
    }

    /// Gives `member` to the children that name it most exactly.
    fn place<'n, 's>(&'s self, member: Node<'n>, matches: &mut Matches<'n, 's>) -> Result<(), Diagnostic> {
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
                Some(first) if first.rank == rank => return Err(member.repeats(first.member)),
                Some(first) if first.rank < rank => {}
                _ => matches[child] = Some(Match { node, member, steps, rank }),
            }
        }
        Ok(())
    }

    /// How loosely `step` names a member: 0 is exactly. An attribute may stand for a child, and the other way round.
    #[inline]
    fn distance(&self, step: &PathSegment, key: &str, role: EntryRole) -> Option<u8> {
        let spare = step.text().len().checked_sub(key.len()).filter(|&spare| spare <= 1)?;
        let name = if spare == 0 { step.text() } else { step.text().strip_prefix('@')? };
        if !name.eq_ignore_ascii_case(key) {
            return None;
        }
        let is_same_role = (spare == 0 && role != EntryRole::Attribute) || step.role() == role;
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

    /// Whether something other than an object can hold a child: a list by index, or an element by its text.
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

fn find_without_keys<'n, 's>(node: Node<'n>, child: &Spellings) -> Result<Option<Match<'n, 's>>, Diagnostic> {
    for path in &child.paths {
        if let Some(found) = PathFinder::default().find(node, path.steps())? {
            return Ok(Some(Match { node: found, member: node, steps: &[], rank: (0, 0) }));
        }
    }
    Ok(None)
}

/// All in `node` that `matches` leave unread.
pub(super) fn rest(node: Node<'_>, matches: &Matches<'_, '_>) -> Result<Tree, Diagnostic> {
    let readers = |member: Node<'_>| {
        let index = member.index;
        matches.iter().flatten().filter(move |found| found.member.index == index)
    };
    let mut branches = Vec::new();
    for member in node.members() {
        match readers(member).next().map(|found| found.steps) {
            None => branches.push(TreeMember::like(member, Tree::kept(member))),
            Some([first, _, ..]) => {
                let mut tree = Tree::copied(member);
                readers(member).for_each(|found| tree.remove(&found.steps[1..]));
                // Under the path's own spelling, it is written together with the children again.
                branches.extend((!tree.is_omitted()).then(|| TreeMember::child(first.name(), tree)));
            }
            Some(_) => {}
        }
    }
    if branches.len() > 1 {
        node.check_keys()?;
    }
    Ok(if branches.is_empty() { Tree::omitted() } else { Tree::of_branches(branches) })
}
