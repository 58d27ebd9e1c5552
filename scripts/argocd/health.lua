if obj.metadata.deletionTimestamp ~= nil then
  return { status = "Progressing", message = "Being deleted" }
end
-- The CRDs of an earlier chart give step groups no status, so there is nothing to wait for.
if obj.status == nil then
  return { status = "Healthy", message = "" }
end

-- Conditions come in any order, and those of an earlier generation say nothing about this one.
local current = {}
for _, condition in ipairs(obj.status.conditions or {}) do
  if condition.observedGeneration == obj.metadata.generation then
    current[condition.type] = condition
  end
end
local function holds(name)
  return current[name] ~= nil and current[name].status == "True"
end

local ready = current.Ready
if ready == nil then
  return { status = "Progressing", message = "Waiting for octopus-operator to see this version" }
elseif ready.reason == "Suspended" then
  return { status = "Suspended", message = ready.message }
elseif holds("Stalled") then
  return { status = "Degraded", message = current.Stalled.message }
elseif not holds("Ready") then
  return { status = "Progressing", message = ready.message }
elseif holds("Drifted") then
  return { status = "Healthy", message = current.Drifted.message }
end
return { status = "Healthy", message = ready.message }
