resource "octopusdeploy_user" "ci" {
  username     = "ci"
  display_name = "Continuous integration"
  is_service   = true
  is_active    = true
}

resource "octopusdeploy_user" "on_call" {
  username      = "on-call"
  display_name  = "On call"
  email_address = "on-call@example.com"
  password      = var.secret
  is_active     = true
  is_service    = false
}

resource "octopusdeploy_service_account_oidc_identity" "ci" {
  service_account_id = octopusdeploy_user.ci.id
  name               = "Main branch"
  issuer             = "https://ci.example.com"
  subject            = "repo:shop:ref:main"
}

resource "octopusdeploy_user_role" "auditor" {
  name                       = "Auditor"
  description                = "Reads projects and events"
  granted_space_permissions  = ["EventView", "ProjectView"]
  granted_system_permissions = ["UserView"]
}

resource "octopusdeploy_team" "auditors" {
  name     = "Auditors"
  space_id = "Spaces-1"
  users    = [octopusdeploy_user.ci.id, octopusdeploy_user.on_call.id]
  external_security_group {
    id                  = "auditors"
    display_name        = "All auditors"
    display_id_and_name = true
  }
}

resource "octopusdeploy_scoped_user_role" "auditors" {
  space_id        = "Spaces-1"
  team_id         = octopusdeploy_team.auditors.id
  user_role_id    = octopusdeploy_user_role.auditor.id
  project_ids     = [octopusdeploy_project.shop.id]
  environment_ids = [octopusdeploy_environment.production.id]
}

resource "octopusdeploy_space" "lab" {
  name                 = "Lab"
  description          = "For experiments"
  space_managers_teams = ["teams-administrators"]
}

resource "octopusdeploy_subscription" "failures" {
  name = "Failures"
  event_notification_subscription = {
    email_teams          = [octopusdeploy_team.auditors.id]
    email_priority       = "High"
    webhook_uri          = "https://hooks.example.com/octopus"
    webhook_header_key   = "X-Token"
    webhook_header_value = var.secret
    filter = {
      event_categories = ["DeploymentFailed"]
      environments     = [octopusdeploy_environment.production.id]
      projects         = [octopusdeploy_project.shop.id]
      project_groups   = [octopusdeploy_project_group.retail.id]
      tenants          = [octopusdeploy_tenant.north.id]
      users            = [octopusdeploy_user.ci.id]
    }
  }
}

# Version 1.17 of the provider fails on a recurring_schedule here.
resource "octopusdeploy_deployment_freeze" "new_year" {
  name  = "New year"
  start = "2040-01-01T00:00:00Z"
  end   = "2040-01-02T00:00:00Z"
}

resource "octopusdeploy_deployment_freeze_project" "shop" {
  deploymentfreeze_id = octopusdeploy_deployment_freeze.new_year.id
  project_id          = octopusdeploy_project.shop.id
  environment_ids     = [octopusdeploy_environment.production.id]
}

resource "octopusdeploy_deployment_freeze_tenant" "north" {
  deploymentfreeze_id = octopusdeploy_deployment_freeze_project.shop.deploymentfreeze_id
  project_id          = octopusdeploy_tenant_project.north.project_id
  tenant_id           = octopusdeploy_tenant.north.id
  environment_id      = octopusdeploy_environment.test.id
}

resource "octopusdeploy_project_deployment_freeze" "weekends" {
  name            = "Weekends"
  owner_id        = octopusdeploy_project.shop.id
  start           = "2040-01-07T00:00:00+01:00"
  end             = "2040-01-08T00:00:00+01:00"
  environment_ids = [octopusdeploy_environment.production.id]
  recurring_schedule = {
    type                  = "Weekly"
    unit                  = 1
    end_type              = "AfterOccurrences"
    end_after_occurrences = 10
    days_of_week          = ["Sunday", "Saturday"]
  }
}
