//! Finding the equal objects within one cycle, by partition refinement.
//!
//! Objects start in one *group* if their labels and their children outside the cycle are the same.
//! A group splits when its members point to different groups. The largest part keeps the number of
//! the group, and only objects that point to a renumbered one are looked at again, so each object
//! is renumbered a logarithmic number of times (Hopcroft's argument).

use super::slots::Zeros;
use super::tables::ObjectMap;
use crate::context::Context;
use crate::object::Object;
use hashbrown::HashTable;
use std::ops::Range;

/// Maps each member that equals an earlier one to the first such. All other children are normal.
pub fn minimize(cx: &Context, members: &[Object]) -> ObjectMap<Object> {
    let indices: ObjectMap<_> = members.iter().copied().zip(0u32..).collect();
    let inside = |member: u32| {
        cx.children(members[member as usize]).filter_map(|child| indices.get(&child).copied())
    };
    let mut partition =
        Partition::new(first_groups(cx, members, |object| indices.contains_key(&object)));
    if partition.spans.len() < members.len() {
        let count = members.len() as u32;
        let mut edges: Vec<_> =
            (0..count).flat_map(|from| inside(from).map(move |to| (to, from))).collect();
        edges.sort_unstable();
        let mut suspects: Vec<_> = (0..count).collect();
        while !suspects.is_empty() {
            let renumbered = partition.refine(&suspects, inside);
            let sources = |to| {
                edges[edges.partition_point(|edge| edge.0 < to)..]
                    .iter()
                    .take_while(move |edge| edge.0 == to)
            };
            suspects = renumbered.into_iter().flat_map(sources).map(|edge| edge.1).collect();
            suspects.sort_unstable();
            suspects.dedup();
        }
    }
    let mut firsts = vec![None; partition.spans.len()];
    let pairs = members
        .iter()
        .zip(partition.groups)
        .map(|(&member, group)| (member, *firsts[group as usize].get_or_insert(member)));
    pairs.filter(|(member, first)| member != first).collect()
}

/// Numbers the members densely by all but their children inside the cycle.
fn first_groups(cx: &Context, members: &[Object], is_inside: impl Fn(Object) -> bool) -> Vec<u32> {
    let outside = |child: Object| Some(child).filter(|&child| !is_inside(child));
    let mut table = HashTable::<(u64, Object, u32)>::new();
    let group = |&member: &Object| {
        let (hash, next) = (cx.shallow_hash(member, outside), table.len() as u32);
        let is_same = |entry: &(u64, Object, u32)| {
            cx.corresponds(entry.1, member, Zeros::Distinct, |a, b| outside(a) == outside(b))
        };
        table.entry(hash, is_same, |entry| entry.0).or_insert((hash, member, next)).get().2
    };
    members.iter().map(group).collect()
}

struct Partition {
    /// The group of each member.
    groups: Vec<u32>,
    /// The members, with each group in one span, and where each member is in this order.
    order: Vec<u32>,
    positions: Vec<u32>,
    spans: Vec<Range<u32>>,
}

impl Partition {
    fn new(groups: Vec<u32>) -> Partition {
        let mut order: Vec<_> = (0..groups.len() as u32).collect();
        order.sort_by_key(|&member| groups[member as usize]);
        let mut positions = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&member, position)| positions[member as usize] = position);
        let span = |group: &[u32]| {
            positions[group[0] as usize]..positions[group[0] as usize] + group.len() as u32
        };
        let spans =
            order.chunk_by(|&a, &b| groups[a as usize] == groups[b as usize]).map(span).collect();
        Partition { groups, order, positions, spans }
    }

    /// Splits groups by where the suspects point. Returns the members that got a new group.
    fn refine<I: Iterator<Item = u32>>(
        &mut self,
        suspects: &[u32],
        targets: impl Fn(u32) -> I,
    ) -> Vec<u32> {
        // A signature is the member's own group, then those of its targets.
        let mut signatures = Vec::new();
        let sign = |&member: &u32| {
            let start = signatures.len();
            signatures.extend(
                std::iter::once(member).chain(targets(member)).map(|to| self.groups[to as usize]),
            );
            (start..signatures.len(), member)
        };
        let signed: Vec<_> = suspects.iter().map(sign).collect();
        let mut signed: Vec<_> =
            signed.into_iter().map(|(range, member)| (&signatures[range], member)).collect();
        signed.sort_unstable();
        let mut renumbered = Vec::new();
        for suspects in signed.chunk_by(|a, b| a.0[0] == b.0[0]) {
            let group = suspects[0].0[0] as usize;
            let Range { start, mut end } = self.spans[group];
            let mut parts = Vec::new();
            for alike in suspects.chunk_by(|a, b| a.0 == b.0) {
                parts.push(end - alike.len() as u32..end);
                for &(_, member) in alike {
                    end -= 1;
                    self.move_to(member, end);
                }
            }
            // The others point to no renumbered member, so they differ from every suspect.
            parts.extend((start < end).then_some(start..end));
            parts.sort_unstable_by_key(|part| part.len());
            self.spans[group] = parts.pop().unwrap_or_default();
            for part in parts {
                let members = &self.order[part.start as usize..part.end as usize];
                members
                    .iter()
                    .for_each(|&member| self.groups[member as usize] = self.spans.len() as u32);
                renumbered.extend(members);
                self.spans.push(part);
            }
        }
        renumbered
    }

    fn move_to(&mut self, member: u32, position: u32) {
        let (from, other) = (self.positions[member as usize], self.order[position as usize]);
        self.order.swap(from as usize, position as usize);
        self.positions.swap(member as usize, other as usize);
    }
}
