# One or more of every resource of Octopus's provider. The server comes from OCTOPUS_URL and OCTOPUS_APIKEY.
terraform {
  required_providers {
    octopusdeploy = { source = "octopusdeploy/octopusdeploy" }
  }
}

provider "octopusdeploy" {
  space_id = "Spaces-1"
}

variable "secret" { type = string }
variable "pem_base64" { type = string }
variable "pfx_base64" { type = string }
variable "community_template_id" { type = string }

locals {
  guid         = "11111111-2222-3333-4444-555555555555"
  environments = [octopusdeploy_environment.test.id, octopusdeploy_environment.production.id]
}

data "octopusdeploy_feeds" "built_in" {
  feed_type = "BuiltIn"
}
