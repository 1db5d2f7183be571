//! The public API, listed from the source. A line may be added to the snapshot, but never changed or removed.
//!
//! Conversions and operators that macros implement are not listed. `tests/embedding/values.rs` uses those.

use std::collections::BTreeSet;

use quote::{ToTokens, quote};
use syn::{Attribute, Fields, ImplItem, Item, TraitItem, Visibility};

fn is_public(visibility: &Visibility) -> bool {
    matches!(visibility, Visibility::Public(_))
}

fn text(tokens: impl ToTokens) -> String {
    let tight = [
        (" :: ", "::"),
        (" < ", "<"),
        ("< ", "<"),
        (" >", ">"),
        (" ,", ","),
        (" :", ":"),
        ("& ", "&"),
        (" (", "("),
        ("# [", "#["),
        (",)", ")"),
    ];
    tight.iter().fold(tokens.to_token_stream().to_string(), |text, (loose, tight)| text.replace(loose, tight))
}

/// The attributes that a user's code can depend on.
fn promised(attributes: &[Attribute]) -> String {
    let matters = |attribute: &&Attribute| {
        ["derive", "non_exhaustive", "cfg"].iter().any(|name| attribute.path().is_ident(name))
    };
    attributes.iter().filter(matters).map(|attribute| format!(" {}", text(attribute))).collect()
}

fn declared(item: &Item) -> Option<(String, Vec<String>)> {
    let (name, lines) = match item {
        Item::Struct(item) if is_public(&item.vis) => {
            let fields = item.fields.iter().filter(|field| is_public(&field.vis));
            let fields = fields.map(|field| format!("field {}: {}", text(&field.ident), text(&field.ty)));
            (
                &item.ident,
                fields.chain([format!("struct{}{}", text(&item.generics), promised(&item.attrs))]).collect(),
            )
        }
        Item::Enum(item) if is_public(&item.vis) => {
            let variants = item.variants.iter().map(|variant| match &variant.fields {
                Fields::Unit => format!("variant {}", variant.ident),
                fields => format!("variant {}{}", variant.ident, text(fields)),
            });
            (&item.ident, variants.chain([format!("enum{}", promised(&item.attrs))]).collect())
        }
        Item::Trait(item) if is_public(&item.vis) => {
            let members = item.items.iter().map(|member| match member {
                TraitItem::Fn(method) => {
                    text(&method.sig) + if method.default.is_some() { " (provided)" } else { "" }
                }
                TraitItem::Const(constant) => format!("const {}: {}", constant.ident, text(&constant.ty)),
                TraitItem::Type(associated) => format!("type {}", associated.ident),
                other => text(other),
            });
            (
                &item.ident,
                members
                    .chain([format!("trait{}: {}", text(&item.generics), text(&item.supertraits))])
                    .collect(),
            )
        }
        Item::Fn(item) if is_public(&item.vis) => (&item.sig.ident, vec![text(&item.sig)]),
        _ => return None,
    };
    Some((name.to_string(), lines))
}

#[test]
fn the_public_api_is_as_promised() {
    let sources = crate::files("src", "rs").into_iter().filter(|(path, _)| !path.starts_with("src/bin"));
    let files: Vec<_> =
        sources.map(|(path, source)| (path, syn::parse_file(&source).unwrap().items)).collect();
    let declarations: Vec<_> = files.iter().flat_map(|(_, items)| items).filter_map(declared).collect();
    let is_ours = |name: &str| declarations.iter().any(|(public, _)| public == name);
    let mut listing: BTreeSet<String> = declarations
        .iter()
        .flat_map(|(name, lines)| lines.iter().map(move |line| format!("{name}: {line}")))
        .collect();

    for (path, item) in files.iter().flat_map(|(path, items)| items.iter().map(move |item| (path, item))) {
        let module = path
            .with_extension("")
            .iter()
            .skip(1)
            .filter(|part| *part != "mod")
            .last()
            .unwrap()
            .display()
            .to_string();
        match item {
            Item::Use(export)
                if is_public(&export.vis) && ["lib", "spec", "stream", "editor"].contains(&&*module) =>
            {
                let exported = text(&export.tree);
                let names = exported
                    .rsplit("::")
                    .next()
                    .unwrap()
                    .split([',', '{', '}', ' '])
                    .filter(|name| !name.is_empty());
                listing.extend(
                    names.map(|name| format!("{name}: exported by {module}{}", promised(&export.attrs))),
                );
            }
            Item::Impl(block) => {
                let (own, generics) = (text(&block.self_ty), &block.generics);
                let name = own.trim_start_matches('&').split('<').next().unwrap();
                match &block.trait_ {
                    Some((_, of, _))
                        if is_ours(name) || is_ours(&of.segments.last().unwrap().ident.to_string()) =>
                    {
                        listing.insert(format!("{name}: {} for {own}", text(quote!(impl #generics #of))));
                    }
                    None if is_ours(name) => {
                        listing.extend(block.items.iter().filter_map(|member| match member {
                            ImplItem::Fn(method) if is_public(&method.vis) => {
                                Some(format!("{name}: {}", text(&method.sig)))
                            }
                            _ => None,
                        }))
                    }
                    _ => {}
                }
            }
            _ => {}
        }
    }
    insta::assert_snapshot!(Vec::from_iter(listing).join("\n"));
}
