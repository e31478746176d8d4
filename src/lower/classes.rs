//! The classes that running code has met: their numbers, their shapes and their objects' layout.
//!
//! A [`Class`] is made on first use and lives as long as the process, like the runtime's
//! description of it. It stands for one binding of the [`Program`], so a place that is bound again
//! gives a new class.

use std::sync::{Arc, OnceLock};

use l42_codegen::mir::{self, InterfaceId};
use l42_runtime::{ClassId, Kind, Presence, Runtime, Shape};
use rustc_hash::FxHashMap;

use super::constants::Constants;
use super::methods::Callee;
use super::records::Record;
use crate::library::{Library, Mdf, Type};
use crate::names::{Path, Place, Selector};
use crate::program::{self, Program};

pub struct Class {
    pub id: ClassId,
    pub kind: Option<Kind>,
    /// How a word holds an instance.
    pub shape: Shape,
    /// The type of the element of an `Opt` that is kept as a flag and a number outside the heap.
    pub pair: Option<mir::Type>,
    /// `None` for a final class and for `Any`.
    pub interface: Option<InterfaceId>,
    binding: Arc<program::Class>,
    supertypes: Vec<Place>,
    native_parameters: OnceLock<Vec<&'static Class>>,
    pub(super) record: OnceLock<Record>,
}

/// A type. Its modifier is `fwd` only if the value can be a placeholder.
#[derive(Clone, Copy)]
pub struct Ty {
    pub class: &'static Class,
    pub mdf: Mdf,
}

pub struct Classes {
    pub constants: Constants,
    pub any: &'static Class,
    pub void: &'static Class,
    pub library: &'static Class,
    by_binding: FxHashMap<program::ClassId, &'static Class>,
    by_id: FxHashMap<ClassId, &'static Class>,
    interfaces: Vec<(&'static Class, Option<Selector>)>,
    /// The final classes that are known to be coherent, and the others.
    runnable: Vec<ClassId>,
    unchecked: Vec<&'static Class>,
    paths: FxHashMap<(ClassId, Path), &'static Class>,
    pub(super) callees: FxHashMap<(ClassId, Selector), &'static Callee>,
}

impl Class {
    pub fn place(&self) -> Place {
        self.binding.place
    }

    pub fn library(&self) -> &Library {
        &self.binding.library
    }

    pub fn mir_id(&self) -> mir::ClassId {
        mir::ClassId(self.id.0)
    }

    pub fn is_interface(&self) -> bool {
        self.shape == Shape::Interface
    }

    pub fn is_subtype(&self, other: &Class) -> bool {
        self.id == other.id || other.id == ClassId::ANY || self.supertypes.contains(&other.place())
    }

    pub fn is_coherent(&self) -> bool {
        self.binding.is_coherent()
    }

    pub fn is_non_deterministic_error(&self) -> bool {
        self.kind == Some(Kind::NonDeterministicError)
    }

    /// Whether the class still sits at its place, so that its paths mean what they meant.
    pub fn is_current(&self, program: &Program) -> bool {
        program.class(self.place()).is_some_and(|class| class.id == self.binding.id)
    }

    /// The native parameter with this index: an element type, or the class of an error.
    pub fn native_parameter(&'static self, index: usize) -> &'static Class {
        self.native_parameters.get().and_then(|all| all.get(index)).copied().unwrap_or(self)
    }

    pub fn seen_as(&'static self, mdf: Mdf) -> Ty {
        Ty { class: self, mdf }
    }

    fn new(binding: Arc<program::Class>, id: ClassId, shape: Shape) -> Class {
        let implemented = binding.library.implements.iter();
        let supertypes = implemented.map(|ty| binding.place.resolve(ty.path)).collect();
        let (native_parameters, record) = Default::default();
        let (kind, pair, interface) = (None, None, None);
        Class { id, kind, shape, pair, interface, binding, supertypes, native_parameters, record }
    }
}

impl Ty {
    /// How a word holds a value of this type.
    pub fn shape(self) -> Shape {
        match self.mdf {
            Mdf::FwdImm | Mdf::FwdMut => Shape::Interface,
            Mdf::Class if !self.class.is_interface() => Shape::Object,
            _ => self.class.shape,
        }
    }

    pub fn needs_box(self) -> bool {
        self.shape().needs_box()
    }

    /// Whether the only value is the class object of a final class.
    pub fn is_known_class(self) -> bool {
        self.mdf == Mdf::Class && !self.class.is_interface()
    }

    /// The type of the word that holds a value in memory.
    pub fn word(self) -> mir::Type {
        match self.shape() {
            Shape::Bool => mir::Type::Bool,
            Shape::Int => mir::Type::I32,
            Shape::Long | Shape::Unit => mir::Type::I64,
            Shape::Double => mir::Type::F64,
            _ => mir::Type::Ref,
        }
    }

    /// The types of the MIR values that hold a value outside memory.
    pub fn registers(self) -> &'static [mir::Type] {
        use mir::Type::{Bool, F64, I32, I64, Ref};
        match (self.shape(), self.class.pair) {
            _ if self.is_known_class() => &[],
            (Shape::Unit, _) => &[],
            (Shape::Bool, _) => &[Bool],
            (Shape::Int, _) => &[I32],
            (Shape::Long, _) => &[I64],
            (Shape::Double, _) => &[F64],
            (Shape::Opt(_), Some(I64)) => &[Bool, I64],
            (Shape::Opt(_), Some(_)) => &[Bool, F64],
            _ => &[Ref],
        }
    }

    /// Whether a value of this type is held in the same way as one of `other`.
    pub fn is_held_like(self, other: Ty) -> bool {
        let is_object = |ty: Ty| !ty.needs_box() && !ty.is_known_class();
        (is_object(self) && is_object(other))
            || (self.class.id == other.class.id
                && self.shape() == other.shape()
                && self.is_known_class() == other.is_known_class())
    }

    /// This type, for a value that cannot be a placeholder unless `fwd` says so.
    pub fn fwd_if(self, fwd: bool) -> Ty {
        if fwd { self } else { Ty { mdf: self.mdf.no_fwd(), ..self } }
    }
}

impl Classes {
    pub fn new(runtime: Arc<Runtime>) -> Classes {
        let built_in = Program::default();
        let [any, void, library] = [
            (Place::any(), ClassId::ANY, Shape::Interface),
            (Place::void(), ClassId::VOID, Shape::Unit),
            (Place::library(), ClassId::LIBRARY, Shape::Object),
        ]
        .map(|(place, id, shape)| {
            let binding = built_in.class(place).expect("every program has the built-in types");
            &*Box::leak(Box::new(Class::new(binding, id, shape)))
        });
        let by_id = [any, void, library].into_iter().map(|class| (class.id, class)).collect();
        let (by_binding, interfaces, runnable, unchecked, paths, callees) = Default::default();
        let constants = Constants::new(runtime);
        Classes {
            constants,
            any,
            void,
            library,
            by_binding,
            by_id,
            interfaces,
            runnable,
            unchecked,
            paths,
            callees,
        }
    }

    /// The classes met so far whose code can run. The list only grows at its end.
    pub fn runnable(&mut self) -> &[ClassId] {
        let coherent = self.unchecked.extract_if(.., |class| class.is_coherent());
        self.runnable.extend(coherent.map(|class| class.id));
        &self.runnable
    }

    /// `Any` for a class that is internal to the runtime.
    pub fn place(&self, id: ClassId) -> Place {
        self.by_id(id).map_or(Place::any(), Class::place)
    }

    pub fn interface_count(&self) -> usize {
        self.interfaces.len()
    }

    pub fn by_id(&self, id: ClassId) -> Option<&'static Class> {
        self.by_id.get(&id).copied()
    }

    /// The interface, and the method that a class must also have marked: see `cases`.
    pub fn interface(&self, id: InterfaceId) -> (&'static Class, Option<Selector>) {
        self.interfaces[id.index()]
    }

    /// The classes that have marked their version of the interface method `callee`.
    pub fn marked(&mut self, callee: &Callee) -> InterfaceId {
        *callee.marked.get_or_init(|| {
            self.interfaces.push((callee.class, Some(callee.selector())));
            InterfaceId(self.interfaces.len() as u32 - 1)
        })
    }

    /// The class at `place`. Typed code names no empty place; one would give `Any`.
    pub fn at(&mut self, program: &Program, place: Place) -> &'static Class {
        if let Some(class) = [self.any, self.void, self.library].iter().find(|c| c.place() == place)
        {
            return class;
        }
        let Some(binding) = program.class(place) else { return self.any };
        match self.by_binding.get(&binding.id) {
            Some(class) => class,
            None => self.add(program, binding),
        }
    }

    /// The class that `path` names in the code of `owner`.
    pub fn resolve(
        &mut self,
        program: &Program,
        owner: &'static Class,
        path: Path,
    ) -> &'static Class {
        match path {
            _ if path == Path::THIS => return owner,
            Path::Void => return self.void,
            _ => {}
        }
        if let Some(class) = self.paths.get(&(owner.id, path)) {
            return class;
        }
        let class = self.at(program, owner.place().resolve(path));
        self.paths.insert((owner.id, path), class);
        class
    }

    pub fn ty(&mut self, program: &Program, owner: &'static Class, ty: &Type) -> Ty {
        self.resolve(program, owner, ty.path).seen_as(ty.mdf)
    }

    fn add(&mut self, program: &Program, binding: Arc<program::Class>) -> &'static Class {
        let (id, key) = (self.constants.reserve_class(), binding.id);
        let mut class = Class::new(binding, id, Shape::Object);
        if class.library().interface {
            class.shape = Shape::Interface;
            class.interface = Some(InterfaceId(self.interfaces.len() as u32));
        } else if let Some(kind) = kind_of(class.library()) {
            (class.kind, class.shape) = (Some(kind), kind.shape(id));
            class.pair = (kind == Kind::Opt).then(|| pair_element(program, &class)).flatten();
        }
        let class: &'static Class = Box::leak(Box::new(class));
        self.by_binding.insert(key, class);
        self.by_id.insert(id, class);
        if class.is_interface() {
            self.interfaces.push((class, None));
        } else {
            self.unchecked.push(class);
        }
        if let Some(kind) = class.kind {
            self.define_native(program, class, kind);
        }
        class
    }

    fn define_native(&mut self, program: &Program, class: &'static Class, kind: Kind) {
        let paths = class.library().info.native_parameters.iter();
        let parameters: Vec<_> = paths.map(|&path| self.resolve(program, class, path)).collect();
        let (generics, errors) = parameters.split_at(kind.generics().min(parameters.len()));
        let description = l42_runtime::Class {
            kind: Some(kind),
            generics: generics.iter().map(|class| class.shape).collect(),
            errors: errors.iter().map(|class| class.id).collect(),
            ..Default::default()
        };
        self.constants.define_class(class.id, description);
        class.native_parameters.get_or_init(|| parameters);
    }
}

fn kind_of(library: &Library) -> Option<Kind> {
    Kind::from_name(library.info.native_kind?.as_str())
}

/// The type of the element of the `Opt` class `opt`, if a word has no room for it and a flag.
fn pair_element(program: &Program, opt: &Class) -> Option<mir::Type> {
    let element = opt.place().resolve(*opt.library().info.native_parameters.first()?);
    let shape = kind_of(&*program.library(element)?)?.shape(opt.id);
    let ty = if shape == Shape::Long { mir::Type::I64 } else { mir::Type::F64 };
    (shape.presence() == Presence::Cell(ClassId::CELL)).then_some(ty)
}
