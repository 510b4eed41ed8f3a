"""Device profiles: one YAML file for each make of drive or meter."""
