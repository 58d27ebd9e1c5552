resource "octopusdeploy_artifactory_generic_feed" "artifactory" {
  name         = "Artifactory"
  feed_uri     = "https://artifactory.example.com"
  repository   = "releases"
  layout_regex = "(?<module>[^/]+)/(?<baseRev>[^/]+)"
  username     = "reader"
  password     = var.secret
}

resource "octopusdeploy_aws_elastic_container_registry" "ecr" {
  name   = "ECR"
  region = "eu-north-1"
  oidc_authentication = {
    role_arn         = "arn:aws:iam::111111111111:role/pull"
    audience         = "sts.amazonaws.com"
    session_duration = "3600"
    subject_keys     = ["space", "feed"]
  }
}

resource "octopusdeploy_azure_container_registry" "acr" {
  name                = "ACR"
  feed_uri            = "https://shop.azurecr.example.com"
  oidc_authentication = { client_id = local.guid, tenant_id = local.guid, audience = "azure", subject_keys = ["feed"] }
}

resource "octopusdeploy_docker_container_registry" "docker" {
  name              = "Docker"
  feed_uri          = "https://registry.example.com"
  api_version       = "v2"
  registry_path     = "pull.example.com"
  download_attempts = 3
}

resource "octopusdeploy_gcs_storage_feed" "gcs" {
  name                     = "GCS"
  project                  = "shop"
  use_service_account_key  = true
  service_account_json_key = var.secret
}

resource "octopusdeploy_github_repository_feed" "github" {
  name                           = "GitHub"
  feed_uri                       = "https://github.example.com"
  download_retry_backoff_seconds = 20
}

resource "octopusdeploy_google_container_registry" "gcr" {
  name                = "GCR"
  feed_uri            = "https://gcr.example.com"
  oidc_authentication = { audience = "google", subject_keys = ["space"] }
}

resource "octopusdeploy_helm_feed" "helm" {
  name     = "Helm"
  feed_uri = "https://charts.example.com"
}

resource "octopusdeploy_maven_feed" "maven" {
  name     = "Maven"
  feed_uri = "https://maven.example.com"
}

resource "octopusdeploy_npm_feed" "npm" {
  name     = "Npm"
  feed_uri = "https://npm.example.com"
}

resource "octopusdeploy_nuget_feed" "nuget" {
  name             = "NuGet"
  feed_uri         = "https://nuget.example.com/v3/index.json"
  is_enhanced_mode = true
  username         = "reader"
  password         = var.secret
}

resource "octopusdeploy_oci_registry_feed" "oci" {
  name     = "OCI"
  feed_uri = "oci://oci.example.com"
}

resource "octopusdeploy_pypi_feed" "pypi" {
  name     = "PyPI"
  feed_uri = "https://pypi.example.com/simple"
}

resource "octopusdeploy_s3_feed" "s3" {
  name                    = "S3"
  use_machine_credentials = false
  access_key              = "AKIAEXAMPLE"
  secret_key              = var.secret
}
