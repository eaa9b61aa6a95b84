//! The dialogs that define, edit, rename and delete a custom role.

use indexmap::IndexSet;
use maud::{Markup, html};
use rolegate_core::model::{CustomRole, Result};
use rolegate_core::rules::Command;
use rolegate_service::service::Permission;
use rolegate_service::wire::convert;

use super::features;
use crate::console::kit::form::{Basis, Form};
use crate::console::kit::{parts, words};
use crate::console::request::Fields;
use crate::console::screen::{Screen, Step};

/// Each type has its own boxes, so that those ticked for another are passed over.
fn field(ty: &str) -> String {
    format!("permissions:{ty}")
}

fn read(screen: &Screen, form: &Fields, name: &str, ty: &str) -> Result<CustomRole> {
    convert::custom_role(rolegate_client::v1::CustomRole {
        scope: screen.visit.resource.to_string(),
        name: name.to_owned(),
        description: form.get("description").trim().to_owned(),
        resource_type: ty.to_owned(),
        permissions: form.all(&field(ty)).into_iter().map(str::to_owned).collect(),
    })
}

fn boxes(form: &Form<'_>, catalogue: &[Permission], ty: &str, current: &[String]) -> Markup {
    let ticked = form.sent.map_or_else(|| current.iter().map(String::as_str).collect(), |sent| sent.all(&field(ty)));
    let offered = catalogue.iter().filter(|it| it.grantable && it.resource_type == ty);
    html! {
        .features {
            @for (feature, permissions) in features::group(offered, |it| &it.name) {
                fieldset {
                    legend { (feature) }
                    @for Permission { name, description, .. } in permissions {
                        label .check {
                            input type="checkbox" name=(field(ty)) value=(name) checked[ticked.contains(&name.as_str())];
                            span { (parts::permission(name, description)) }
                        }
                    }
                }
            }
        }
    }
}

pub async fn create(screen: &Screen) -> Step {
    let define = |form: &Fields| {
        Ok(vec![Command::CreateRole(read(screen, form, form.get("name").trim(), form.get("resource_type"))?)])
    };
    let Err(form) = screen.attempt(&[], define).await else { return Step::Done("created") };
    let catalogue = screen.visit.catalogue();
    let types: IndexSet<&str> =
        catalogue.iter().filter(|it| it.grantable).map(|it| it.resource_type.as_str()).collect();
    let options = types.iter().map(|ty| ((*ty).to_owned(), words::title(ty))).collect();
    let body = html! {
        .pair {
            (form.input("name", "Name", "text", "", true))
            (form.select("resource_type", "Applies to", &options, types.first().unwrap_or(&"")))
        }
        (form.input("description", "Description (optional)", "text", "", false))
        @for ty in &types {
            div data-when={ "resource_type=" (ty) } {
                h3 { (words::title(ty)) " permissions" }
                (boxes(&form, &catalogue, ty, &[]))
            }
        }
        (form.reason())
    };
    Step::Show(form.dialog("New role".to_owned(), "Create role", body))
}

pub async fn edit(screen: &Screen) -> Result<Step> {
    let (role, holders) = screen.visit.custom_role(screen.request.query.get("id")).await?;
    let basis = Basis::of(&role);
    let redefine = |form: &Fields| {
        basis.check(form)?;
        Ok(vec![Command::UpdateRole { role: read(screen, form, &role.name, &role.resource_type)?, new_name: None }])
    };
    let Err(mut form) = screen.attempt(&[], redefine).await else { return Ok(Step::Done("updated")) };
    // The boxes of a stale form would undo what somebody else has just done.
    form.sent = form.sent.filter(|sent| basis.check(sent).is_ok());
    let body = html! {
        (basis)
        p .caution {
            @if holders > 0 { "It has " (words::count(holders, "holder")) ", who will lose at once whatever you untick. " }
            "Adding a permission revokes the pending invitations to this role."
        }
        (form.input("description", "Description (optional)", "text", &role.description, false))
        div {
            h3 { (words::title(&role.resource_type)) " permissions" }
            (boxes(&form, &screen.visit.catalogue(), &role.resource_type, &role.permissions))
        }
        (form.reason())
    };
    Ok(Step::Show(form.dialog(format!("Edit the role {}", role.name), "Save", body)))
}

pub async fn rename(screen: &Screen) -> Result<Step> {
    let (role, _) = screen.visit.custom_role(screen.request.query.get("id")).await?;
    let rename = |form: &Fields| {
        let role = CustomRole { permissions: Vec::new(), description: String::new(), ..role.clone() };
        let new_name = form.get("name").trim();
        Ok(vec![Command::UpdateRole { role, new_name: Some(convert::name(new_name, "name")?) }])
    };
    let Err(form) = screen.attempt(&[], rename).await else { return Ok(Step::Done("renamed")) };
    let body = html! {
        (form.input("name", "New name", "text", &role.name, true))
        p .hint { "Its holders and its pending invitations keep it, under the new name." }
        (form.reason())
    };
    Ok(Step::Show(form.dialog(format!("Rename the role {}", role.name), "Rename", body)))
}

pub async fn delete(screen: &Screen) -> Result<Step> {
    let (role, holders) = screen.visit.custom_role(screen.request.query.get("id")).await?;
    let delete = |_: &Fields| Ok(vec![Command::DeleteRole { scope: role.scope.clone(), name: role.name.clone() }]);
    let Err(form) = screen.attempt(&[], delete).await else { return Ok(Step::Done("deleted")) };
    let body = html! {
        @if holders > 0 {
            p .caution { "It still has " (words::count(holders, "holder")) ". Take it from them first." }
        } @else {
            p .caution { "The role and its " (words::count(role.permissions.len(), "permission")) " will be gone for good, and its pending invitations will be revoked." }
            (form.reason())
        }
    };
    let mut dialog = form.warning(format!("Delete the role {}?", role.name), "Delete role", body);
    dialog.button = dialog.button.filter(|_| holders == 0);
    Ok(Step::Show(dialog))
}
