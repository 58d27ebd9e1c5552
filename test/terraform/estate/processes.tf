locals {
  script = {
    "Octopus.Action.RunOnServer"         = "true"
    "Octopus.Action.Script.ScriptSource" = "Inline"
    "Octopus.Action.Script.Syntax"       = "Bash"
    "Octopus.Action.Script.ScriptBody"   = "greet"
  }
}

resource "octopusdeploy_process" "shop" {
  project_id = octopusdeploy_project.shop.id
}

resource "octopusdeploy_process_step" "site" {
  process_id      = octopusdeploy_process.shop.id
  name            = "Deploy site"
  type            = "Octopus.TentaclePackage"
  properties      = { "Octopus.Action.TargetRoles" = "web" }
  primary_package = { package_id = "Shop.Web", feed_id = data.octopusdeploy_feeds.built_in.feeds[0].id }
  is_required     = true
}

resource "octopusdeploy_process_step" "migrate" {
  process_id     = octopusdeploy_process.shop.id
  name           = "Migrate"
  type           = "Octopus.Script"
  notes          = "Before the site"
  environments   = [octopusdeploy_environment.production.id]
  tenant_tags    = [octopusdeploy_tag.gold.canonical_tag_name]
  worker_pool_id = octopusdeploy_static_worker_pool.builders.id
  container      = { feed_id = octopusdeploy_docker_container_registry.docker.id, image = "tools:1" }
  packages = {
    schema = { package_id = "Shop.Schema", feed_id = octopusdeploy_nuget_feed.nuget.id }
    seed   = { package_id = "Shop.Seed", feed_id = data.octopusdeploy_feeds.built_in.feeds[0].id }
  }
  execution_properties = merge(local.script, { OctopusUseBundledTooling = "False" })
}

resource "octopusdeploy_process_step" "from_git" {
  process_id    = octopusdeploy_process.shop.id
  name          = "Script from Git"
  type          = "Octopus.Script"
  start_trigger = "StartWithPrevious"
  channels      = [octopusdeploy_channel.hotfix.id]
  git_dependencies = {
    "" = {
      repository_uri       = "https://git.example.com/scripts.git"
      default_branch       = "main"
      git_credential_type  = "Library"
      git_credential_id    = octopusdeploy_git_credential.git.id
      github_connection_id = ""
    }
  }
  execution_properties = {
    "Octopus.Action.RunOnServer"           = "true"
    "Octopus.Action.GitRepository.Source"  = "External"
    "Octopus.Action.Script.ScriptSource"   = "GitRepository"
    "Octopus.Action.Script.ScriptFileName" = "warm.sh"
  }
}

resource "octopusdeploy_process_step" "restart" {
  process_id           = octopusdeploy_process.shop.id
  name                 = "Restart"
  type                 = "Octopus.Script"
  properties           = { "Octopus.Action.TargetRoles" = "web", "Octopus.Action.MaxParallelism" = "2" }
  execution_properties = local.script
}

resource "octopusdeploy_process_child_step" "start" {
  process_id            = octopusdeploy_process.shop.id
  parent_id             = octopusdeploy_process_step.restart.id
  name                  = "Start"
  type                  = "Octopus.Script"
  excluded_environments = [octopusdeploy_environment.test.id]
  execution_properties  = local.script
}

resource "octopusdeploy_process_templated_child_step" "check" {
  process_id       = octopusdeploy_process.shop.id
  parent_id        = octopusdeploy_process_step.restart.id
  name             = "Check node"
  template_id      = octopusdeploy_step_template.probe.id
  template_version = octopusdeploy_step_template.probe.version
  parameters       = { Url = "http://localhost" }
}

resource "octopusdeploy_process_child_steps_order" "restart" {
  process_id = octopusdeploy_process.shop.id
  parent_id  = octopusdeploy_process_step.restart.id
  children   = [octopusdeploy_process_child_step.start.id, octopusdeploy_process_templated_child_step.check.id]
}

resource "octopusdeploy_process_templated_step" "check" {
  process_id           = octopusdeploy_process.shop.id
  name                 = "Check site"
  template_id          = octopusdeploy_step_template.probe.id
  template_version     = octopusdeploy_step_template.probe.version
  condition            = "Always"
  parameters           = { Url = "#{Shop.Url}" }
  execution_properties = { "Octopus.Action.RunOnServer" = "true" }
}

resource "octopusdeploy_process_steps_order" "shop" {
  process_id = octopusdeploy_process.shop.id
  steps = [
    octopusdeploy_process_step.migrate.id,
    octopusdeploy_process_step.site.id,
    octopusdeploy_process_step.from_git.id,
    octopusdeploy_process_step.restart.id,
    octopusdeploy_process_templated_step.check.id,
  ]
}

resource "octopusdeploy_process" "backup" {
  project_id = octopusdeploy_project.shop.id
  runbook_id = octopusdeploy_runbook.backup.id
}

resource "octopusdeploy_process_step" "dump" {
  process_id           = octopusdeploy_process.backup.id
  name                 = "Dump"
  type                 = "Octopus.Script"
  execution_properties = local.script
}

resource "octopusdeploy_project_versioning_strategy" "shop" {
  project_id    = octopusdeploy_project.shop.id
  donor_package = { deployment_action = octopusdeploy_process_step.site.name, package_reference = "" }
}

# These two resources write the same setting.
resource "octopusdeploy_built_in_trigger" "shop" {
  project_id               = octopusdeploy_project_versioning_strategy.shop.project_id
  channel_id               = octopusdeploy_channel.hotfix.id
  release_creation_package = { deployment_action = octopusdeploy_process_step.site.name, package_reference = "" }
}

resource "octopusdeploy_project_auto_create_release" "shop" {
  deployment_process_id = octopusdeploy_process.shop.id
  channel_id            = octopusdeploy_built_in_trigger.shop.channel_id
  release_creation_package {
    deployment_action = octopusdeploy_process_step.migrate.name
    package_reference = "seed"
  }
}

resource "octopusdeploy_external_feed_create_release_trigger" "schema" {
  space_id   = "Spaces-1"
  project_id = octopusdeploy_project.shop.id
  channel_id = octopusdeploy_channel.hotfix.id
  name       = "New schema"
  package {
    deployment_action_slug = octopusdeploy_process_step.migrate.slug
    package_reference      = "schema"
  }
}

resource "octopusdeploy_git_trigger" "scripts" {
  space_id   = "Spaces-1"
  project_id = octopusdeploy_project.shop.id
  channel_id = octopusdeploy_channel.hotfix.id
  name       = "New scripts"
  sources = [{
    deployment_action_slug = octopusdeploy_process_step.from_git.slug
    git_dependency_name    = ""
    include_file_paths     = ["*.sh"]
    exclude_file_paths     = ["*.md"]
  }]
}

resource "octopusdeploy_project_deployment_target_trigger" "new_node" {
  project_id      = octopusdeploy_project.shop.id
  name            = "New node"
  environment_ids = [octopusdeploy_environment.production.id]
  roles           = ["web"]
  event_groups    = ["MachineAvailableForDeployment"]
  should_redeploy = true
}

resource "octopusdeploy_project_scheduled_trigger" "backup" {
  space_id   = "Spaces-1"
  project_id = octopusdeploy_project.shop.id
  name       = "Nightly backup"
  timezone   = "GMT Standard Time"
  tenant_ids = [octopusdeploy_tenant_project.north.tenant_id]
  once_daily_schedule {
    start_time   = "2040-01-01T02:30:00"
    days_of_week = ["Monday", "Friday"]
  }
  run_runbook_action {
    runbook_id             = octopusdeploy_runbook.backup.id
    target_environment_ids = [octopusdeploy_environment.production.id]
  }
}

resource "octopusdeploy_project_scheduled_trigger" "promote" {
  space_id   = "Spaces-1"
  project_id = octopusdeploy_project.shop.id
  name       = "Promote"
  cron_expression_schedule { cron_expression = "0 0 6 * * Mon" }
  deploy_latest_release_action {
    source_environment_id      = octopusdeploy_environment.test.id
    destination_environment_id = octopusdeploy_environment.production.id
    should_redeploy            = true
  }
}

resource "octopusdeploy_project_scheduled_trigger" "monthly" {
  space_id   = "Spaces-1"
  project_id = octopusdeploy_project.shop.id
  channel_id = octopusdeploy_channel.hotfix.id
  name       = "Monthly"
  days_per_month_schedule {
    monthly_schedule_type = "DateOfMonth"
    date_of_month         = "15"
    start_time            = "2040-01-01T09:00:00"
  }
  deploy_new_release_action { destination_environment_id = octopusdeploy_environment.test.id }
}

resource "octopusdeploy_project_scheduled_trigger" "hourly" {
  space_id   = "Spaces-1"
  project_id = octopusdeploy_project.shop.id
  name       = "Hourly"
  continuous_daily_schedule {
    interval      = "OnceHourly"
    hour_interval = 2
    run_after     = "2040-01-01T09:00:00"
    run_until     = "2040-01-01T17:00:00"
    days_of_week  = ["Tuesday"]
  }
  deploy_new_release_action { destination_environment_id = octopusdeploy_environment.test.id }
}
