//! A closed program in machine code.

use super::encoding::{Encode, Reader};
use super::{Batch, Compiled};
use crate::Source;
use crate::clif::{Effort, Machine, Symbol, Target, stubs};
use crate::jit::{Options, Profile, Shapes, Timings};
use crate::mir::{ClassId, FuncId, Function, InterfaceId, Selector, Site};
use crate::opt::Optimiser;
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// All the code that some roots can reach, with the answers that it will want from its source.
///
/// The numbers of functions, classes and sites are fixed in it. Its constant references are not:
/// whoever runs it makes an equal constant for each of [`Image::constants`].
#[derive(Debug, Default)]
pub struct Image {
    pub(crate) functions: Vec<Compiled>,
    pub(crate) answers: Answers,
    /// The chains of inlined calls.
    pub(crate) sites: Vec<(Site, Site)>,
    /// The stubs that linking needs, as exported shapes.
    pub(crate) stubs: Vec<u8>,
    /// What the options asked to be listed. It is not encoded, and nor are the timings.
    pub listing: String,
    pub timings: Timings,
}

/// The source of an image.
#[derive(Debug, Default)]
pub(crate) struct Answers {
    methods: FxHashMap<(Selector, ClassId), FuncId>,
    members: FxHashSet<(InterfaceId, ClassId)>,
}

impl Image {
    pub fn compile(
        source: Arc<dyn Source>,
        roots: &[FuncId],
        machine: &Machine,
        options: &Options,
    ) -> Image {
        let (profile, mut optimiser) = (Profile::ahead(source), Optimiser::new(options.verify));
        let (mut batch, mut timings) = (Batch::default(), Timings::default());
        let target = Target::new(machine, Effort::Full, options.verify);
        let functions =
            batch.run(roots, (&mut optimiser, &profile), (&target, options), &mut timings);
        let classes = profile.classes();
        let pairs =
            batch.interfaces.iter().flat_map(|&it| classes.iter().map(move |&class| (it, class)));
        let answers = Answers {
            methods: batch
                .methods
                .iter()
                .map(|&(it, class, method)| ((it, class), method))
                .collect(),
            members: pairs.filter(|&(it, class)| profile.implements(class, it)).collect(),
        };
        timings.lower = profile.lowering_time();
        timings.code_bytes = functions.iter().map(|function| function.template.bytes.len()).sum();
        let stubs = compile_stubs(&functions, roots, &machine.baseline());
        Image {
            functions,
            answers,
            sites: optimiser.chains(),
            stubs,
            listing: batch.listing,
            timings,
        }
    }

    /// The constant references in the code that are neither null nor tagged, each once.
    pub fn constants(&self) -> Vec<u64> {
        let word =
            |symbol: &Symbol| if let Symbol::Word(word) = symbol { Some(*word) } else { None };
        let words = self.functions.iter().flat_map(|function| &function.holes).filter_map(word);
        words.collect::<IndexSet<u64>>().into_iter().collect()
    }

    /// The names of the functions whose code holds `constant`.
    pub fn users(&self, constant: u64) -> impl Iterator<Item = &str> {
        let holds = move |function: &&Compiled| function.holes.contains(&Symbol::Word(constant));
        self.functions.iter().filter(holds).map(|function| &*function.name)
    }

    /// Puts `replacement(old)` in the place of each constant.
    pub fn replace_constants(&mut self, mut replacement: impl FnMut(u64) -> u64) {
        for hole in self.functions.iter_mut().flat_map(|function| &mut function.holes) {
            if let Symbol::Word(word) = hole {
                *word = replacement(*word);
            }
        }
    }

    /// A form that only this very executable, or a copy of it, can read.
    pub fn encode(&self) -> Vec<u8> {
        let mut methods: Vec<_> =
            self.answers.methods.iter().map(|(&key, &id)| (key, id)).collect();
        let mut members: Vec<_> = self.answers.members.iter().copied().collect();
        methods.sort();
        members.sort();
        let mut bytes = Vec::new();
        self.functions.write(&mut bytes);
        self.sites.write(&mut bytes);
        self.stubs.write(&mut bytes);
        (methods, members).write(&mut bytes);
        bytes
    }

    /// `None` if `bytes` are cut short. They are code, so they must come from a trusted place.
    pub fn decode(bytes: &[u8]) -> Option<Image> {
        let reader = &mut Reader(bytes);
        let (functions, sites, stubs) = (reader.read()?, reader.read()?, reader.read()?);
        let (methods, members): (Vec<_>, Vec<_>) = reader.read()?;
        let answers = Answers {
            methods: methods.into_iter().collect(),
            members: members.into_iter().collect(),
        };
        Some(Image { functions, answers, sites, stubs, ..Image::default() })
    }
}

fn compile_stubs(functions: &[Compiled], roots: &[FuncId], machine: &Machine) -> Vec<u8> {
    let target = Target::new(machine, Effort::Quick, false);
    let (mut arities, mut signatures) = (IndexSet::new(), IndexSet::new());
    let mut entered: FxHashSet<FuncId> = roots.iter().copied().collect();
    for hole in functions.iter().flat_map(|function| &function.holes) {
        match hole {
            Symbol::Function(_, arity) | Symbol::Methods(_, arity) => arities.insert(*arity),
            Symbol::Adapter(signature) => signatures.insert(signature),
            Symbol::Callback(id) => entered.insert(*id),
            _ => continue,
        };
    }
    signatures
        .extend(functions.iter().filter(|it| entered.contains(&it.id)).map(|it| &it.signature));
    let mut shapes = Shapes::new(target.clone());
    (arities.into_iter().map(|arity| stubs::forwarder(&target, arity)))
        .chain(signatures.into_iter().map(|signature| stubs::adapter(&target, signature)))
        .chain([stubs::preserver(&target), stubs::callback(&target, FuncId(0))])
        .for_each(|stub| _ = shapes.template(stub.function));
    shapes.export()
}

impl Source for Answers {
    fn lower(&self, function: FuncId) -> Function {
        unreachable!("an image has the code of all that it calls, and so of {function}")
    }

    fn resolve(&self, class: ClassId, selector: Selector) -> Option<FuncId> {
        self.methods.get(&(selector, class)).copied()
    }

    fn implements(&self, class: ClassId, interface: InterfaceId) -> bool {
        self.members.contains(&(interface, class))
    }
}
