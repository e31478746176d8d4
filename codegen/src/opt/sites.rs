//! Source positions inside inlined calls.

use crate::mir::Site;
use rustc_hash::FxHashMap;

/// The chains of inlined calls made so far.
#[derive(Default)]
pub struct Sites {
    /// For each site from [`Site::INLINED`] on: the site in the callee, and that of the call.
    pub chains: Vec<(Site, Site)>,
    numbers: FxHashMap<(Site, Site), Site>,
}

impl Sites {
    /// The site of `inner` once its function is inlined at `call`.
    pub fn within(&mut self, inner: Site, call: Site) -> Site {
        match (inner, call) {
            (site, Site::NONE) | (Site::NONE, site) => site,
            _ => *self.numbers.entry((inner, call)).or_insert_with(|| {
                self.chains.push((inner, call));
                Site(Site::INLINED + self.chains.len() as u32 - 1)
            }),
        }
    }

    /// Appends the producer's sites that `site` stands for, innermost first.
    pub fn expand(&self, site: Site, trace: &mut Vec<Site>) {
        match site.0.checked_sub(Site::INLINED).map(|index| self.chains[index as usize]) {
            Some((inner, call)) => [inner, call].into_iter().for_each(|it| self.expand(it, trace)),
            None => trace.extend((site != Site::NONE).then_some(site)),
        }
    }
}
