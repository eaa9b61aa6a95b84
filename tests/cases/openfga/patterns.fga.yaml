model: |
  model
    schema 1.1
  type user
  type gate
    relations
      define named: [user with any_script]
      define rooted: [user with from_the_root]
      define timely: [user with within]
  condition any_script(name: string) {
    name.matches("^[\\pL\\pN_]{1,255}$")
  }
  condition from_the_root(name: string) {
    .matches(name, "^\\w$")
  }
  condition within(limit: string) {
    .duration(limit) == duration("90m")
  }
tuples:
  - {user: "user:a", relation: named, object: "gate:g", condition: {name: any_script}}
  - {user: "user:a", relation: rooted, object: "gate:g", condition: {name: from_the_root}}
  - {user: "user:a", relation: timely, object: "gate:g", condition: {name: within}}
tests:
  - name: a Unicode class may be repeated, and a leading dot changes no function's meaning
    check:
      - {user: "user:a", object: "gate:g", context: {name: "é"}, assertions: {named: true, rooted: false}}
      - {user: "user:a", object: "gate:g", context: {name: "e"}, assertions: {named: true, rooted: true}}
      - {user: "user:a", object: "gate:g", context: {name: "-"}, assertions: {named: false, rooted: false}}
      - {user: "user:a", object: "gate:g", context: {limit: "1h30m"}, assertions: {timely: true}}
