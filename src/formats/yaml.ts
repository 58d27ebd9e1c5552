export { readYaml, type ManifestDocument, type Misreading, type Path, type YamlFile } from './yaml/read.js';
export { hasComments, joinDocuments, splitDocuments } from './yaml/split.js';
export { writeYaml } from './yaml/write.js';
