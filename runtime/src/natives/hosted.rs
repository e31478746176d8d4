//! Operations that the host implements: their arguments and results are converted here.

use super::words::IntoWord;
use super::{Call, Modifier, NativeClass, Signature, Site};
use crate::abi::{ClassId, Outcome, Word};
use crate::class::{Kind, Shape};
use crate::context::Context;
use crate::host::HostValue;
use crate::object::{Object, flag};
use crate::throw::Result;
use crate::values::map::Map;
use std::sync::atomic::Ordering::Acquire;

#[derive(Clone, Debug)]
pub struct Hosted {
    pub operation: u32,
    pub kind: Kind,
    pub signature: Signature,
}

/// The address of the function that takes a hosted [`Site`] and so many `words`, the receiver
/// included, and passes them to [`Host::call`](crate::Host::call). It throws.
///
/// # Panics
/// Unless there are from one to seven words.
pub fn hosted(words: usize) -> usize {
    macro_rules! entries {
        ($([$($x:ident)*])*) => {[$({
            extern "C" fn entry(cx: &Context, site: &Site, $($x: Word),*) -> Outcome {
                Outcome::of(run(Call { cx, site }, &[$($x),*]))
            }
            entry as *const ()
        }),*]};
    }
    entries!([a] [a b] [a b c] [a b c d] [a b c d e] [a b c d e f] [a b c d e f g])[words - 1]
        as usize
}

fn run(call: Call, words: &[Word]) -> Result<Word> {
    let Hosted { operation, kind, signature } =
        call.site.hosted.as_ref().expect("the site is a hosted one");
    let shape = |class| match class {
        NativeClass::Kind(kind) => kind.shape(call.site.class),
        NativeClass::This => kind.shape(call.site.class),
        NativeClass::Void => Shape::Unit,
        NativeClass::Library | NativeClass::Any | NativeClass::Generic(_) => Shape::Object,
    };
    let receiver =
        if signature.receiver == Modifier::Class { Shape::Unit } else { shape(NativeClass::This) };
    let shapes = std::iter::once(receiver)
        .chain(signature.parameters.iter().map(|parameter| shape(parameter.class)));
    let arguments = shapes.zip(words).map(|(shape, &word)| export(&call, shape, word)).collect();
    match call.blocking(|| call.runtime().host.call(*operation, arguments)) {
        Ok(value) => import(&call, value),
        Err(failure) => Err(call.fail(failure.error, &failure.message)),
    }
}

/// A value that the host has no form for becomes `Void`.
fn export(cx: &Context, shape: Shape, word: Word) -> HostValue {
    let object = Object(word);
    match shape {
        Shape::Bool => HostValue::Bool(word & 1 != 0),
        Shape::Int => HostValue::Int(word as i32),
        Shape::String => HostValue::String(cx.text(word)),
        Shape::Handle => HostValue::Object(cx.handle(word)),
        Shape::Unit | Shape::Long | Shape::Double | Shape::Number | Shape::Opt(_) => {
            HostValue::Void
        }
        Shape::Object | Shape::Interface => match cx.class(object.class()).kind {
            _ if object.has(flag::CLASS_OBJECT) => HostValue::Class(object.class()),
            _ if object.class() == ClassId::LIBRARY => HostValue::Object(cx.handle(word)),
            Some(Kind::HIMap | Kind::HMMap) => export_map(cx, Map::new(cx, object)),
            _ => HostValue::Void,
        },
    }
}

fn export_map(cx: &Context, map: Map) -> HostValue {
    // Maps inside maps could nest without bound, and no operation takes them.
    let flat = |shape, word| {
        let is_nested = matches!(shape, Shape::Object | Shape::Interface)
            && Object(word).class() != ClassId::LIBRARY;
        export(cx, if is_nested { Shape::Unit } else { shape }, word)
    };
    let value = map.value.unwrap_or(Shape::Unit);
    let entry = |at| {
        (flat(map.key, map.key_at(at).load(Acquire)), flat(value, map.value_at(at).load(Acquire)))
    };
    HostValue::Map(map.positions().map(entry).collect())
}

fn import(cx: &Context, value: HostValue) -> Result<Word> {
    Ok(match value {
        HostValue::Void | HostValue::Map(_) => 0,
        HostValue::Bool(value) => value.into_word(),
        HostValue::Int(value) => value.into_word(),
        HostValue::String(text) => cx.new_string(&text)?.word(),
        HostValue::Class(class) => cx.runtime().class_object(class),
        HostValue::Object(contents) => cx.new_handle(contents)?.0,
    })
}
