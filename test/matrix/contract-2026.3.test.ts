import { contractOnOlder } from '../engine/contract.js';

// It differs from the newest profile, on which the contrary server runs, only in the permission to make snapshots.
contractOnOlder('2026.3', ['OctopusRunbook', 'OctopusTeam', 'OctopusUserRole']);
