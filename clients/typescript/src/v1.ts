/** The messages of the package `rolegate.v1`. */

export * from "./generated/rolegate/v1/access_pb.js";
export * from "./generated/rolegate/v1/admin_pb.js";
export * from "./generated/rolegate/v1/decision_pb.js";
export * from "./generated/rolegate/v1/types_pb.js";
