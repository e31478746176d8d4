//! The table of operators, by native kind and `trusted:` name.
//!
//! The Rust types of an entry are also its signature, against which typing checks a native method.

use super::decorators::{cache_call, close, constructors, data, defaults, organize, texts, wither};
use super::introspection::{self, ClassInfo, DocInfo, MISSING_VALUE, MethodInfo, TypeInfo};
use super::name::Name;
use super::rename::{self, Arrow, RenameMap, Target};
use super::tree::Scope;
use super::value::{Argument, Operator, first, take};
use super::{Context, Failure, Opaque, Refusal, Result, Value, code, deploy, module, sum, unused};
use crate::library::{Lib, Mdf, Type};
use crate::names::{ClassName, Names, Path, Place};
use crate::selector;
use crate::source::Span;

/// The operator that `native{trusted:name}` means in a class of the given native kind.
pub fn find(kind: &str, name: &str) -> Option<Operator> {
    match (kind, name) {
        ("Name" | "Nested" | "Method" | "Type" | "Doc", "toS" | "OP==") => opaques(name),
        ("Meta", _) => maps(name).or_else(|| libraries(name)).or_else(|| decorators(name)),
        ("String", _) => strings(name),
        ("Name", _) => names(name),
        ("Nested", _) => classes(name),
        ("Method", _) => methods(name),
        ("Type", _) => types(name),
        ("Doc", _) => docs(name),
        _ => None,
    }
}

/// What the factory of a class of this native kind gives.
pub fn initial(kind: &str) -> Option<Opaque> {
    Some(match kind {
        "Meta" => Opaque::Meta(RenameMap::default()),
        "Name" => Opaque::Name(Name::of_class(Names::EMPTY)),
        "Nested" => Opaque::Nested(ClassInfo::void()),
        "Type" => Opaque::Type(TypeInfo::void()),
        "Doc" => Opaque::Doc(ClassInfo::void().inner_doc()),
        "Method" => {
            let header =
                code::header(Mdf::Imm, Type::imm(Path::Any), selector!("#apply"), Vec::new());
            let method = code::method(Span::NONE, header, None).into();
            Opaque::Method(MethodInfo { class: ClassInfo::void(), method })
        }
        _ => return None,
    })
}

/// Defines a function from names to operators. Each entry names the context, then the receiver and
/// the parameters with their Rust types; its body gives anything that converts to a [`Value`].
macro_rules! operators {
    ($table:ident: $($name:literal => |$context:pat_param $(, $x:tt: $ty:ty)*| $body:expr;)*) => {
        fn $table(name: &str) -> Option<Operator> {
            Some(match name {
                $($name => Operator::new(vec![$(<$ty>::SORT),*], |$context, arguments| {
                    let mut arguments = arguments.chunks(1);
                    $(let $x: $ty = first(arguments.next().unwrap_or_default())?;)*
                    Ok($body)
                }),)*
                _ => return None,
            })
        }
    };
}

operators! { strings:
    "toName" => |_, text: &str| Name::parse(text)?;
}

operators! { opaques:
    "toS" => |_, value: &Opaque| value.to_string();
    "OP==" => |_, left: &Opaque, right: &Opaque| left == right;
}

operators! { maps:
    "addMapP" => |_, map: &RenameMap, source: &Name, target: Place|
        map.with([Arrow::single(*source, Target::External(target))]);
    "addMapDoubleArrow" => |_, map: &RenameMap, source: &Name, target: &Name|
        map.with([Arrow::single(*source, Target::from(*target))]);
    "addMapSingleArrow" => |_, map: &RenameMap, source: &Name, target: &Name|
        map.with([Arrow { soft: true, ..Arrow::single(*source, Target::from(*target)) }]);
    "mergeMap" => |_, map: &RenameMap, other: &RenameMap| map.with(other.arrows().iter().copied());
    "mergeMapDeep" => |_, map: &RenameMap, other: &RenameMap|
        map.with(other.arrows().iter().map(|arrow| arrow.deepened()));
    "isSelfRename" => |_, map: &RenameMap| map.is_self_rename();
    "applyMap" => |cx, map: &RenameMap, library: &Lib| rename::apply_map(cx, library, map.arrows())?;
    "rename" => |cx, _: (), library: &Lib, map: &str|
        rename::apply_map(cx, library, RenameMap::parse(map).map_err(invalid_name)?.arrows())?;
    "redirect" => |cx, _: (), library: &Lib, source: &str, target: Place| {
        let source = Name::parse(source).map_err(invalid_name)?;
        rename::apply_map(cx, library, &[Arrow::deep(source, Target::External(target))])?
    };
    "organize" => |cx, _: (), library: &Lib| organize::organize(cx, library)?;
    "hideUnlisted" => |cx, _: (), library: &Lib, public: &Value, private: &Value|
        organize::hide_unlisted(cx, library, annotation(cx, public), annotation(cx, private))?;
}

operators! { libraries:
    "simpleSum" => |cx, _: (), left: &Lib, right: &Lib| sum::sum_with_positions(cx, left, right)?;
    "optionalSum" => |cx, _: (), library: &Lib, addition: &Lib, at: &str|
        data::optional_sum(cx, library, addition, Name::parse(at)?.class);
    "resource" => |cx, _: (), library: &Lib, name: &Name| texts::resource(cx, library, *name);
    "extractModule" => |cx, _: (), library: &Lib, name: &str|
        module::extract_module(cx, library, ClassName::new(name))?;
    "removeUnusedCode" => |cx, _: (), library: &Lib| unused::remove_unused_code(cx, library);
    "resetDoc" => |_, _: (), library: &Lib, name: &Name, text: &str|
        texts::reset_doc(library, *name, text);
    "resetDocs" => |_, _: (), library: &Lib, texts: &[(Value, Value)]|
        texts.iter().try_fold(library.clone(), |library, (name, text)| {
            Ok(texts::reset_doc(&library, *take::<&Name>(name)?, take(text)?))
        })?;
    "deployLibraryToBase64" => |_, _: (), url: &str, library: &Lib| deploy::to_base64(library, url)?;
    "deployJarToBase64" => |_, _: (), url: &str, _: &Lib| deploy::no_jar(url)?;
    "#$deployLibrary" => |cx, _: (), name: &str, url: &str, library: &Lib|
        deploy::store_locally(cx, library, name, url)?;
    "liftText" => |_, _: (), library: &Lib, text: &str| texts::lift_text(library, text);
    "nativeSlaveRename" => |_, _: (), library: &Lib, old: &str, new: &str|
        texts::rename_plugin(library, old, new)?;
    "checkCoherent" => |cx, _: (), library: &Lib| data::check_coherent(cx, library)?;
    "position" => |_, _: (), library: &Lib| introspection::position(library.span);
    "pathName" => |cx, _: (), class: Place| cx.here.path_to(class).to_string();
    "messageTitle" => |cx, _: (), class: Place| message_title(cx, class);
    "hasMethod" => |cx, _: (), class: Place, method: &str|
        Name::parse(method)?.selector.and_then(|s| cx.program.method(class, s)).is_some();
}

operators! { decorators:
    "data" => |cx, _: (), library: &Lib, templates: &Lib, name: &str, auto_norm: bool, check: bool|
        data::data(cx, library, templates, Name::parse(name)?, auto_norm, check)?;
    "addConstructors" => |cx, _: (), library: &Lib, at: &str, no_fwd: bool, general: &str, immutable: &str| {
        let scope = Scope::new(cx, library);
        scope.update(Name::parse(at)?.class, |place, class| {
            constructors::add_constructors(&scope, place, class, no_fwd, [general, immutable])
        })?
    };
    "wither" => |cx, _: (), library: &Lib, at: &str, factory: &str| {
        let scope = Scope::new(cx, library);
        scope.update(Name::parse(at)?.class, |_, class| wither::add_withers(class, factory))?
    };
    "defaults" => |cx, _: (), library: &Lib, at: &str| {
        let scope = Scope::new(cx, library);
        scope.update(Name::parse(at)?.class, |place, class| defaults::add_defaults(&scope, place, class))?
    };
    "close" => |cx, _: (), library: &Lib, at: &str, auto_norm: bool| {
        let scope = Scope::new(cx, library);
        scope.update(Name::parse(at)?.class, |place, class| close::close(&scope, place, class, auto_norm))?
    };
    "closeAll" => |cx, _: (), library: &Lib, auto_norm: bool| data::close_all(cx, library, auto_norm)?;
    "cacheCall" => |cx, _: (), library: &Lib| cache_call::cache_calls(cx, library)?;
}

operators! { names:
    "parse" => |_, _: (), text: &str| Name::parse(text)?;
    "path" => |_, name: &Name| Name::of_class(name.class).to_string();
    "selector" => |_, name: &Name| name.selector.map(|s| s.to_string()).unwrap_or_default();
    "x" => |_, name: &Name| name.parameter.map(|x| x.to_string()).unwrap_or_default();
    "withPath" => |_, name: &Name, text: &str| name.with_path(text)?;
    "withSelector" => |_, name: &Name, text: &str| name.with_selector(text)?;
    "withX" => |_, name: &Name, text: &str| name.with_parameter(text)?;
}

// The native parameters of `Nested`: an unknown name, an index out of range, a missing value.
operators! { classes:
    "fromClass" => |cx, _: (), class: Place| ClassInfo::of_class(cx, class)?;
    "fromLibrary" => |cx, _: (), library: &Lib| ClassInfo::of_library(cx, library);
    "nestedByName" => |_, class: &ClassInfo, name: &Name| class.by_name(name.class)?;
    "methodByName" => |_, class: &ClassInfo, name: &Name| class.method_by_name(*name)?;
    "messageTitle" => |cx, class: &ClassInfo| message_title(cx, class.bound_place()?);
    "root" => |_, class: &ClassInfo| class.root();
    "nameFromRoot" => |_, class: &ClassInfo| class.name_from_root();
    "hasOuter" => |cx, class: &ClassInfo| class.outer(cx).is_ok();
    "outer" => |cx, class: &ClassInfo| class.outer(cx).map_err(thrown_as(MISSING_VALUE))?;
    "outerName" => |cx, class: &ClassInfo| class.outer_name(cx).map_err(thrown_as(MISSING_VALUE))?.to_string();
    "outerDoc" => |cx, class: &ClassInfo| class.outer_doc(cx).map_err(thrown_as(MISSING_VALUE))?;
    "innerDoc" => |_, class: &ClassInfo| class.inner_doc();
    "nestedNum" => |_, class: &ClassInfo| class.nesteds().count();
    "nestedIn" => |_, class: &ClassInfo, index: i32| nth(class.nesteds(), index).map_err(thrown_as(1))?;
    "methodNum" => |_, class: &ClassInfo| class.methods().count();
    "methodIn" => |_, class: &ClassInfo, index: i32| nth(class.methods(), index).map_err(thrown_as(1))?;
    "implementedNum" => |_, class: &ClassInfo| class.implemented().count();
    "implementedIn" => |cx, class: &ClassInfo, index: i32| nth(class.implemented(), index)
        .and_then(|ty| class.ty(cx, class.name_from_root(), ty))
        .map_err(thrown_as(1))?;
    "hasHiddenImplements" => |_, class: &ClassInfo|
        class.implemented().count() < class.library().implements.len();
    "isClose" => |_, class: &ClassInfo| class.library().info.close;
    "isInterface" => |_, class: &ClassInfo| class.library().interface;
    "isBinded" => |_, class: &ClassInfo| class.class_object().is_some();
    "isCoherent" => |cx, class: &ClassInfo| class.incoherence(cx);
    "classAny" => |_, class: &ClassInfo| class.bound_place()?;
    "position" => |_, class: &ClassInfo| introspection::position(class.library().span);
    "toFullString" => |_, class: &ClassInfo| class.overview();
}

operators! { methods:
    "nested" => |_, method: &MethodInfo| method.class.clone();
    "nameFromRoot" => |_, method: &MethodInfo| method.name_from_root();
    "doc" => |_, method: &MethodInfo| method.doc();
    "position" => |_, info: &MethodInfo| introspection::position(info.method.span);
    "isAbstract" => |_, info: &MethodInfo| info.method.body.is_none();
    "isRefined" => |_, info: &MethodInfo|
        info.class.library().info.refined.contains(&info.method.header.selector);
    "returnType" => |cx, info: &MethodInfo| info.ty(cx, &info.method.header.result)?;
    "parNum" => |_, method: &MethodInfo| method.parameters().count();
    "parIn" => |cx, method: &MethodInfo, index: i32| method.ty(cx, &nth(method.parameters(), index)?)?;
    "excNum" => |_, info: &MethodInfo| info.method.header.exceptions.len();
    "excIn" => |cx, info: &MethodInfo, index: i32|
        info.ty(cx, nth(info.method.header.exceptions.iter(), index)?)?;
}

operators! { types:
    "fromClass" => |cx, _: (), mdf: &str, doc: &DocInfo, class: Place|
        TypeInfo::new(cx, modifier(mdf), doc.clone(), ClassInfo::of_class(cx, class)?);
    "fromLibrary" => |cx, _: (), mdf: &str, doc: &DocInfo, name: &Name|
        TypeInfo::new(cx, modifier(mdf), doc.clone(), doc.class.by_name(name.class)?);
    "mdf" => |_, ty: &TypeInfo| ty.mdf.to_string();
    "doc" => |_, ty: &TypeInfo| ty.doc.clone();
    "nested" => |_, ty: &TypeInfo| ty.class.clone();
}

// The native parameters of `Doc`: an index out of range, a missing value.
operators! { docs:
    "root" => |_, doc: &DocInfo| doc.class.root();
    "nameFromRoot" => |_, doc: &DocInfo| doc.member;
    "docNum" => |_, doc: &DocInfo| doc.parts().count();
    "docIn" => |_, doc: &DocInfo, index: i32| nth(doc.parts(), index)?;
    "textIn" => |_, info: &DocInfo, index: i32| match &info.doc.texts[..] {
        [] if index == 0 => String::new(),
        texts => nth(texts.iter(), index)?.to_string(),
    };
    "isAnnotatedAs" => |cx, doc: &DocInfo, class: &ClassInfo| doc.naming(cx, class).is_some();
    "annotationAs" => |cx, doc: &DocInfo, class: &ClassInfo|
        nth(doc.naming(cx, class).into_iter(), 0).map_err(thrown_as(1))?;
    "hasAnnotation" => |_, info: &DocInfo| info.doc.target.is_some();
    "nested" => |cx, doc: &DocInfo| doc.annotation(cx).map_err(thrown_as(1))?;
    "name" => |cx, doc: &DocInfo| doc.name(cx).map_err(thrown_as(1))?;
}

/// The class, then its public interfaces between parentheses.
fn message_title(context: &Context, class: Place) -> String {
    let library = context.program.library(class);
    let interfaces = library.iter().flat_map(|library| &library.implements);
    let paths = interfaces.map(|ty| context.here.path_to(class.resolve(ty.path)));
    let paths: Vec<_> = paths.filter(|path| !path.is_private()).map(|p| p.to_string()).collect();
    format!("{}({})", context.here.path_to(class), paths.join(", "))
}

/// The class that an annotation must name. A class in a library stands for its namesake in the
/// library that is being changed.
fn annotation(context: &Context, value: &Value) -> Place {
    match value {
        Value::Class(place) => *place,
        Value::Opaque(Opaque::Nested(class)) => class
            .class_object()
            .unwrap_or_else(|| context.root().join(class.name_from_root().class)),
        _ => Place::any(),
    }
}

fn modifier(keyword: &str) -> Mdf {
    let others =
        [Mdf::Mut, Mdf::Lent, Mdf::Read, Mdf::Capsule, Mdf::Class, Mdf::FwdImm, Mdf::FwdMut];
    others.into_iter().find(|mdf| mdf.keyword() == keyword).unwrap_or(Mdf::Imm)
}

fn nth<T>(items: impl Iterator<Item = T>, index: i32) -> Result<T> {
    let mut length = 0;
    let found = items.inspect(|_| length += 1).nth(usize::try_from(index).unwrap_or(usize::MAX));
    found.ok_or_else(|| Failure::new(format!("Index {index} out of bounds for length {length}")))
}

fn thrown_as(parameter: usize) -> impl Fn(Failure) -> Failure {
    move |failure| failure.thrown_as(parameter)
}

fn invalid_name(failure: Failure) -> Failure {
    Refusal::InvalidName.because(failure.message)
}
