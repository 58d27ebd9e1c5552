import { contractOn, everyKindHasSamples } from './contract.js';

everyKindHasSamples();
contractOn('plain');
