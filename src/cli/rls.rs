//! `rolegate rls`.

use anyhow::Context;
use clap::{Args, Subcommand};
use rolegate_store as store;
use rolegate_store::rls::{Deciding, Protect, obstacle};
use rolegate_store::{Session, Store};
use secrecy::SecretString;

use super::output;
use crate::server::database_url;

#[derive(Subcommand)]
#[allow(clippy::large_enum_variant, reason = "a process has one")]
pub enum Command {
    /// Compile the running policy into the SQL functions rolegate.allowed and rolegate.resources
    Install(Database),
    /// Make a table's rows follow the policy, for one database role
    Protect {
        /// The table, as TABLE or SCHEMA.TABLE
        table: String,
        /// The type of resource that each row belongs to
        #[arg(long = "type", value_name = "TYPE")]
        resource_type: String,
        /// The column that has that resource's id: text, a uuid or an integer
        #[arg(long)]
        column: String,
        /// The column that has one of the type's fields. Repeat it for each
        #[arg(long = "field", value_name = "FIELD=COLUMN", value_parser = super::filter::field_and_column)]
        fields: Vec<(String, String)>,
        /// Ask about each row, which is slow on many rows but follows any change of the policy
        #[arg(long, requires = "fields")]
        row_by_row: bool,
        /// The permission for selecting
        #[arg(long, value_name = "PERMISSION")]
        read: String,
        /// The permission for inserting and updating, and for deleting a row that is not the resource itself
        #[arg(long, value_name = "PERMISSION", required_unless_present_all = ["insert", "update", "delete"])]
        write: Option<String>,
        /// The permission for inserting
        #[arg(long, value_name = "PERMISSION")]
        insert: Option<String>,
        /// The permission for updating
        #[arg(long, value_name = "PERMISSION")]
        update: Option<String>,
        /// The permission for deleting. A row that is the resource itself also needs its delete rule, if it has one
        #[arg(long, value_name = "PERMISSION")]
        delete: Option<String>,
        /// The database role that the application connects as
        #[arg(long, value_name = "DB_ROLE")]
        role: String,
        /// Print the SQL, for your own migrations, instead of running it
        #[arg(long)]
        print: bool,
        #[command(flatten)]
        database: Database,
    },
}

#[derive(Args)]
pub struct Database {
    /// The database that has Rolegate's store, also read from DATABASE_URL
    #[arg(long, value_name = "URL")]
    database_url: Option<SecretString>,
    /// A file that has only its password
    #[arg(long, value_name = "FILE")]
    database_password_file: Option<std::path::PathBuf>,
}

impl Database {
    async fn connect(&self) -> anyhow::Result<Session> {
        let url = database_url(self.database_url.as_ref()).context("pass --database-url, or set DATABASE_URL")?;
        Ok(Store::new(store::Database::parse(&url, self.database_password_file.clone())?).session().await?)
    }
}

impl Command {
    pub async fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Install(database) => {
                let policy = database.connect().await?.install_rls().await?;
                let named = policy.types.iter().flat_map(|ty| &ty.sorted);
                named
                    .filter_map(|slot| obstacle(&policy, *slot))
                    .for_each(|obstacle| output::note(format_args!("warning: {obstacle}")));
                output::line(format_args!(
                    "installed rolegate.allowed and rolegate.resources for the policy {}",
                    policy.source.name
                ))
            }
            Self::Protect {
                table,
                resource_type,
                column,
                fields,
                row_by_row,
                read,
                write,
                insert,
                update,
                delete,
                role,
                print,
                database,
            } => {
                let write = write.or_else(|| update.clone()).context("pass --write")?;
                let request =
                    Protect { table, resource_type, column, read, write, insert, update, delete, role, fields };
                let deciding = if row_by_row { Deciding::RowByRow } else { Deciding::BySets };
                let protection = database.connect().await?.protect_deciding(&request, deciding, !print).await?;
                protection.warnings.iter().for_each(|warning| output::note(format_args!("warning: {warning}")));
                output::line(
                    if print {
                        protection.sql
                    } else {
                        format!("protected {:?} for the role {:?}", request.table, request.role)
                    }
                    .trim_end(),
                )
            }
        }
    }
}
