/** The official client and its axios, in a module of their own so that they can be loaded late. */
export { Client } from '@octopusdeploy/api-client/dist/client.js';
// The client requires axios as CommonJS, and the ES module is a different instance.
export { default as axios } from 'axios/dist/node/axios.cjs';
