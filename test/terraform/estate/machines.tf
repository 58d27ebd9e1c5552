locals {
  thumbprint = "0123456789ABCDEF0123456789ABCDEF01234567"
}

resource "octopusdeploy_static_worker_pool" "builders" {
  name        = "Builders"
  description = "Our own machines"
  sort_order  = 5
}

resource "octopusdeploy_dynamic_worker_pool" "hosted" {
  name        = "Hosted"
  worker_type = "UbuntuDefault"
  sort_order  = 6
}

resource "octopusdeploy_machine_proxy" "edge" {
  name     = "Edge"
  host     = "proxy.example.com"
  port     = 3128
  username = "octopus"
  password = var.secret
}

resource "octopusdeploy_machine_policy" "transient" {
  name                         = "Transient"
  description                  = "For machines that come and go"
  connection_retry_count_limit = 3
  connection_connect_timeout   = 30000000000
  machine_cleanup_policy {
    delete_machines_behavior         = "DeleteUnavailableMachines"
    delete_machines_elapsed_timespan = 7200000000000
  }
  machine_connectivity_policy { machine_connectivity_behavior = "MayBeOfflineAndCanBeSkipped" }
  machine_health_check_policy {
    health_check_interval = 1800000000000
    health_check_type     = "RunScript"
    bash_health_check_policy {
      run_type    = "Inline"
      script_body = "df -h"
    }
    powershell_health_check_policy { run_type = "InheritFromDefault" }
  }
  machine_update_policy {
    calamari_update_behavior         = "UpdateAlways"
    kubernetes_agent_update_behavior = "NeverUpdate"
    tentacle_update_behavior         = "Update"
  }
  machine_package_cache_retention_policy {
    strategy                     = "Quantities"
    quantity_of_packages_to_keep = 10
    package_unit                 = "Items"
    quantity_of_versions_to_keep = 2
    version_unit                 = "Items"
  }
}

resource "octopusdeploy_polling_subscription_id" "agent" {}
resource "octopusdeploy_tentacle_certificate" "agent" {}

resource "octopusdeploy_kubernetes_agent_deployment_target" "agent" {
  name              = "Agent"
  environments      = local.environments
  roles             = ["cluster"]
  thumbprint        = octopusdeploy_tentacle_certificate.agent.thumbprint
  uri               = octopusdeploy_polling_subscription_id.agent.polling_uri
  default_namespace = "shop"
  upgrade_locked    = true
}

resource "octopusdeploy_kubernetes_monitor" "agent" {
  space_id        = "Spaces-1"
  installation_id = local.guid
  machine_id      = octopusdeploy_kubernetes_agent_deployment_target.agent.id
}

resource "octopusdeploy_kubernetes_cluster_deployment_target" "token" {
  name                   = "Cluster by token"
  environments           = local.environments
  roles                  = ["cluster"]
  cluster_url            = "https://token.example.com:6443"
  namespace              = "shop"
  cluster_certificate    = octopusdeploy_certificate.shop.id
  default_worker_pool_id = octopusdeploy_static_worker_pool.builders.id
  authentication { account_id = octopusdeploy_token_account.token.id }
  container {
    feed_id = octopusdeploy_docker_container_registry.docker.id
    image   = "tools:1"
  }
}

resource "octopusdeploy_kubernetes_cluster_deployment_target" "aws" {
  name                  = "Cluster on AWS"
  environments          = local.environments
  roles                 = ["cluster"]
  cluster_url           = "https://aws.example.com"
  skip_tls_verification = true
  aws_account_authentication {
    account_id                   = octopusdeploy_aws_account.aws.id
    cluster_name                 = "shop"
    assume_role                  = true
    assumed_role_arn             = "arn:aws:iam::111111111111:role/cluster"
    assumed_role_session         = "octopus"
    assume_role_session_duration = 900
    assume_role_external_id      = "shop"
  }
}

resource "octopusdeploy_kubernetes_cluster_deployment_target" "azure" {
  name         = "Cluster on Azure"
  environments = local.environments
  roles        = ["cluster"]
  cluster_url  = "https://azure.example.com"
  azure_service_principal_authentication {
    account_id             = octopusdeploy_azure_service_principal.azure.id
    cluster_name           = "shop"
    cluster_resource_group = "retail"
  }
}

resource "octopusdeploy_kubernetes_cluster_deployment_target" "google" {
  name         = "Cluster on Google"
  environments = local.environments
  roles        = ["cluster"]
  cluster_url  = "https://google.example.com"
  gcp_account_authentication {
    account_id   = octopusdeploy_gcp_account.google.id
    cluster_name = "shop"
    project      = "retail"
    region       = "europe-north1"
  }
}

resource "octopusdeploy_kubernetes_cluster_deployment_target" "certificate" {
  name         = "Cluster by certificate"
  environments = local.environments
  roles        = ["cluster"]
  cluster_url  = "https://certificate.example.com"
  certificate_authentication { client_certificate = octopusdeploy_certificate.shop.id }
}

resource "octopusdeploy_kubernetes_cluster_deployment_target" "pod" {
  name                     = "Cluster by pod"
  environments             = local.environments
  roles                    = ["cluster"]
  cluster_url              = "https://pod.example.com"
  cluster_certificate_path = "/run/cluster/ca.crt"
  pod_authentication { token_path = "/run/cluster/token" }
}

resource "octopusdeploy_listening_tentacle_deployment_target" "web" {
  name                              = "Web 1"
  environments                      = local.environments
  roles                             = ["web"]
  tentacle_url                      = "https://web1.example.com:10933/"
  thumbprint                        = local.thumbprint
  proxy_id                          = octopusdeploy_machine_proxy.edge.id
  machine_policy_id                 = octopusdeploy_machine_policy.transient.id
  tenanted_deployment_participation = "TenantedOrUntenanted"
  tenants                           = [octopusdeploy_tenant.north.id]
  tenant_tags                       = [octopusdeploy_tag.gold.canonical_tag_name]
}

resource "octopusdeploy_polling_tentacle_deployment_target" "web" {
  name         = "Web 2"
  environments = local.environments
  roles        = ["web"]
  tentacle_url = "poll://abcdefghij0123456789/"
  thumbprint   = "1123456789ABCDEF0123456789ABCDEF01234567"
  is_disabled  = true
}

resource "octopusdeploy_ssh_connection_deployment_target" "linux" {
  name                  = "Linux"
  environments          = local.environments
  roles                 = ["web"]
  account_id            = octopusdeploy_ssh_key_account.ssh.id
  host                  = "linux.example.com"
  port                  = 2222
  fingerprint           = "SHA256:example"
  dot_net_core_platform = "linux-x64"
}

resource "octopusdeploy_cloud_region_deployment_target" "north" {
  name                   = "North"
  environments           = local.environments
  roles                  = ["region"]
  default_worker_pool_id = octopusdeploy_static_worker_pool.builders.id
}

resource "octopusdeploy_offline_package_drop_deployment_target" "kiosk" {
  name                   = "Kiosk"
  environments           = local.environments
  roles                  = ["kiosk"]
  applications_directory = "C:\\Apps"
  working_directory      = "C:\\Octopus"
  destination {
    destination_type = "FileSystem"
    drop_folder_path = "D:\\Drop"
  }
}

resource "octopusdeploy_azure_web_app_deployment_target" "site" {
  name                = "Web app"
  environments        = local.environments
  roles               = ["site"]
  account_id          = octopusdeploy_azure_service_principal.azure.id
  resource_group_name = "retail"
  web_app_name        = "shop"
  web_app_slot_name   = "staging"
}

resource "octopusdeploy_azure_cloud_service_deployment_target" "classic" {
  name                 = "Cloud service"
  environments         = local.environments
  roles                = ["site"]
  account_id           = octopusdeploy_azure_subscription_account.classic.id
  cloud_service_name   = "shop"
  storage_account_name = "shopstorage"
  slot                 = "Staging"
  swap_if_possible     = true
}

resource "octopusdeploy_azure_service_fabric_cluster_deployment_target" "fabric" {
  name                          = "Service Fabric"
  environments                  = local.environments
  roles                         = ["site"]
  connection_endpoint           = "fabric.example.com:19000"
  security_mode                 = "SecureAzureAD"
  server_certificate_thumbprint = local.thumbprint
  aad_credential_type           = "UserCredential"
  aad_user_credential_username  = "deploy"
  aad_user_credential_password  = var.secret
}

resource "octopusdeploy_kubernetes_agent_worker" "agent" {
  name            = "Agent worker"
  worker_pool_ids = [octopusdeploy_static_worker_pool.builders.id]
  thumbprint      = "2123456789ABCDEF0123456789ABCDEF01234567"
  uri             = "poll://bbcdefghij0123456789/"
}

resource "octopusdeploy_listening_tentacle_worker" "windows" {
  name              = "Windows worker"
  worker_pool_ids   = [octopusdeploy_static_worker_pool.builders.id]
  machine_policy_id = octopusdeploy_machine_policy.transient.id
  thumbprint        = "3123456789ABCDEF0123456789ABCDEF01234567"
  uri               = "https://worker.example.com:10933/"
  proxy_id          = octopusdeploy_machine_proxy.edge.id
}

resource "octopusdeploy_ssh_connection_worker" "linux" {
  name              = "Linux worker"
  worker_pool_ids   = [octopusdeploy_static_worker_pool.builders.id]
  machine_policy_id = octopusdeploy_machine_policy.transient.id
  account_id        = octopusdeploy_ssh_key_account.ssh.id
  host              = "worker2.example.com"
  port              = 22
  fingerprint       = "SHA256:another"
  dotnet_platform   = "linux-arm64"
}
