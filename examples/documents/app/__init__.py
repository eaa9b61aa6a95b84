"""Organizations, projects and documents. Rolegate keeps who has which role, and the tables keep the rest."""
