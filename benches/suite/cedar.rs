//! The same graph in Cedar. Groups and roles are entity parents, whose closure Cedar works out at load.

use std::collections::{HashMap, HashSet};

use cedar_policy::{
    Authorizer, Context, Decision, Entities, Entity, EntityId, EntityTypeName, EntityUid, PolicySet, Request,
    RestrictedExpression,
};

use crate::data::{Query, Row};

const POLICY: &str = r#"permit (principal, action == Action::"view", resource)
    when { principal == resource.owner || principal in resource.parent || principal in resource.parent.parent };"#;

/// Returns a function from a query's strings to its answer.
pub fn checker(rows: impl Iterator<Item = Row>) -> impl Fn(&Query) -> bool {
    let types: HashMap<&str, EntityTypeName> = ["user", "group", "organization", "project", "document", "Action"]
        .map(|name| (name, name.parse().unwrap()))
        .into();
    let uid = move |name: &str| {
        let (ty, id) = name.trim_end_matches("#member").split_once(':').unwrap();
        EntityUid::from_type_name_and_id(types[ty].clone(), EntityId::new(id))
    };
    let mut parts = HashMap::<EntityUid, (HashMap<String, RestrictedExpression>, HashSet<EntityUid>)>::new();
    for [resource, relation, subject] in rows {
        if ["parent", "owner"].contains(&relation.as_str()) {
            parts
                .entry(uid(&resource))
                .or_default()
                .0
                .insert(relation, RestrictedExpression::new_entity_uid(uid(&subject)));
        } else {
            parts.entry(uid(&subject)).or_default().1.insert(uid(&resource));
        }
    }
    let entities = parts.into_iter().map(|(uid, (attributes, parents))| Entity::new(uid, attributes, parents).unwrap());
    let entities = Entities::from_entities(entities, None).unwrap();
    let policies = POLICY.parse::<PolicySet>().unwrap();
    let authorizer = Authorizer::new();
    let view = uid("Action:view");
    move |query| {
        let request =
            Request::new(uid(&query.subject), view.clone(), uid(&query.resource), Context::empty(), None).unwrap();
        authorizer.is_authorized(&request, &policies, &entities).decision() == Decision::Allow
    }
}
