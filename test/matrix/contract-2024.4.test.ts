import { contractOnOlder } from '../engine/contract.js';

contractOnOlder('2024.4');
